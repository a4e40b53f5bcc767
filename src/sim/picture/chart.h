#pragma once

#include "sim/picture/markup.h"
#include "sim/picture/recording.h"

namespace fnf::sim::picture {

inline double seconds(Duration time) { return std::chrono::duration<double>(time).count(); }

// Returns the smallest round number that is at least `least`: 1, 2 or 5 times a power of ten.
double round_step(double least);

// A horizontal strip of a chart, in pixels from its top.
struct Band {
  double top = 0;
  double height = 0;

  [[nodiscard]] double middle() const { return top + height / 2; }
  [[nodiscard]] double bottom() const { return top + height; }
};

// Draws one SVG chart on the run's time axis. Horizontal positions are percentages and vertical
// ones are pixels, so the chart fits any window while its text keeps its size. A `style` is a class
// in the page's style sheet, and a `tip` is a tooltip.
class Chart {
 public:
  Chart(const Recording& recording, double height) : recording_(recording), height_(height) {}

  void bar(Duration from, Duration to, Band band, const std::string& style,
           const std::string& tip = {});
  void rule(Duration from, Duration to, double y, const std::string& style);
  void mark(Duration when, double y, const Markup& shape, const std::string& tip);
  // Draws a series of rates. The band's full height stands for `rate_max` a second.
  void area(const Series& series, double rate_max, Band band, const std::string& style);

  // These labels show only if the window is wide enough for the text to fit between the two times.
  void label_between(Duration from, Duration to, double y, const std::string& text,
                     const std::string& style = {});
  void label_after(Duration from, Duration to, double y, const std::string& text);

  void label_left(double y, const std::string& text, const std::string& style = {});
  void label_right(double y, const std::string& text);

  // Returns the chart, with its axis and the measured window drawn in.
  [[nodiscard]] Markup finish() const;

  // The CSS rules that hide labels in narrow windows.
  static std::string label_styles();

 private:
  [[nodiscard]] double fraction(Duration time) const;
  [[nodiscard]] std::string percent(Duration time) const;
  [[nodiscard]] std::optional<std::string> fit(Duration room, double pixels) const;
  [[nodiscard]] Markup axis() const;

  const Recording& recording_;
  const double height_;
  Markup shapes_;
  Markup labels_;
};

}  // namespace fnf::sim::picture
