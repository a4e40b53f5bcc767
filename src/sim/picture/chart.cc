#include "sim/picture/chart.h"

#include <array>
#include <cmath>

namespace fnf::sim::picture {
namespace {

// In pixels.
constexpr double kAxisHeight = 36;
constexpr double kCharacterWidth = 6.4;
constexpr double kMarkClearance = 8;
constexpr int kMargins = 150;  // The part of the window that is not chart, scroll bar included.
constexpr std::array kChartWidths{170, 300, 450, 650, 850, 1100};

double width_of(const std::string& text) {
  return kCharacterWidth * static_cast<double>(text.size()) + 2;
}

Markup title(const std::string& tip) { return tip.empty() ? Markup() : tag("title", {}, tip); }

Markup label(const std::string& x, double dx, double y, const std::string& style,
             const std::string& text) {
  return tag("text", {{"x", x}, {"dx", brief(dx)}, {"y", brief(y + 4)}, {"class", style}}, text);
}

Markup upright(const std::string& x, double bottom, const std::string& style) {
  return tag("line", {{"x1", x}, {"x2", x}, {"y2", brief(bottom)}, {"class", style}});
}

}  // namespace

double round_step(double least) {
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

void Chart::bar(Duration from, Duration to, Band band, const std::string& style,
                const std::string& tip) {
  if (to <= from) return;
  shapes_ += tag("rect",
                 {{"x", percent(from)},
                  {"width", percent(to - from)},
                  {"y", brief(band.top)},
                  {"height", brief(band.height)},
                  {"class", style}},
                 title(tip));
}

void Chart::rule(Duration from, Duration to, double y, const std::string& style) {
  shapes_ += tag("line", {{"x1", percent(from)},
                          {"x2", percent(to)},
                          {"y1", brief(y)},
                          {"y2", brief(y)},
                          {"class", style}});
}

void Chart::mark(Duration when, double y, const Markup& shape, const std::string& tip) {
  shapes_ += tag("svg", {{"x", percent(when)}, {"y", brief(y)}}, tag("g", {}, title(tip) + shape));
}

void Chart::area(const Series& series, double rate_max, Band band, const std::string& style) {
  std::string path = "M0 100";
  Duration end{};
  for (const std::uint64_t count : series.bins()) {
    const double rate = static_cast<double>(count) / seconds(series.bin_width());
    end = std::min(end + series.bin_width(), recording_.length);
    path += "V" + fixed(100 * (1 - rate / rate_max), 1) + "H" + fixed(1000 * fraction(end), 1);
  }
  shapes_ += tag("svg",
                 {{"y", brief(band.top)},
                  {"width", "100%"},
                  {"height", brief(band.height)},
                  {"viewBox", "0 0 1000 100"},
                  {"preserveAspectRatio", "none"}},
                 tag("path", {{"class", style}, {"d", path + "V100Z"}}));
}

void Chart::label_between(Duration from, Duration to, double y, const std::string& text,
                          const std::string& style) {
  if (const auto shown = fit(to - from, width_of(text))) {
    labels_ += label(percent((from + to) / 2), 0, y, "middle " + *shown + " " + style, text);
  }
}

void Chart::label_after(Duration from, Duration to, double y, const std::string& text) {
  if (const auto shown = fit(to - from, width_of(text) + 2 * kMarkClearance)) {
    labels_ += label(percent(from), kMarkClearance, y, *shown, text);
  }
}

void Chart::label_left(double y, const std::string& text, const std::string& style) {
  labels_ += label("0", -7, y, "end " + style, text);
}

void Chart::label_right(double y, const std::string& text) {
  labels_ += label("100%", 6, y, "quiet", text);
}

Markup Chart::finish() const {
  Chart behind(recording_, height_);
  behind.bar(recording_.window_start, recording_.window_end, {0, height_}, "window");
  Markup edges;
  if (recording_.window_end > recording_.window_start) {
    edges = upright(percent(recording_.window_start), height_, "edge") +
            upright(percent(recording_.window_end), height_, "edge");
  }
  return tag("div", {{"class", "chart"}},
             tag("svg", {{"width", "100%"}, {"height", brief(height_ + kAxisHeight)}},
                 behind.shapes_ + axis() + shapes_ + edges + labels_));
}

std::string Chart::label_styles() {
  std::string rules;
  for (const int width : kChartWidths) {
    rules += "@media (max-width: " + std::to_string(width + kMargins) + "px) { .from" +
             std::to_string(width) + " { display: none } }\n";
  }
  return rules;
}

double Chart::fraction(Duration time) const {
  return seconds(time) / seconds(std::max(recording_.length, Duration(1)));
}

std::string Chart::percent(Duration time) const { return brief(100 * fraction(time)) + "%"; }

std::optional<std::string> Chart::fit(Duration room, double pixels) const {
  for (const int width : kChartWidths) {
    if (fraction(room) * width >= pixels) return "from" + std::to_string(width);
  }
  return std::nullopt;
}

Markup Chart::axis() const {
  const std::chrono::duration<double> round(
      round_step(std::max(0.001, seconds(recording_.length) / 12)));
  const auto step = std::chrono::round<Duration>(round);
  Markup all = label("50%", 0, height_ + 27, "middle quiet", "virtual time (s)");
  for (std::int64_t tick = 0; tick * step <= recording_.length; ++tick) {
    const std::string x = percent(tick * step);
    const std::string shown = tick % 2 == 0 ? "" : fit(step, 40).value_or("");
    all += upright(x, height_ + 4, "grid");
    all += label(x, 0, height_ + 12, "middle " + shown, brief(seconds(tick * step)));
  }
  const std::string y = brief(height_);
  return all + tag("line", {{"x2", "100%"}, {"y1", y}, {"y2", y}, {"class", "axis"}});
}

}  // namespace fnf::sim::picture
