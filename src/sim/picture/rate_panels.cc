#include <cmath>

#include "sim/picture/panel.h"

namespace fnf::sim::picture {
namespace {

// The result is never 0, so callers can divide by it.
double peak_rate(const Series& series) {
  std::uint64_t peak = 1;
  for (const std::uint64_t count : series.bins()) peak = std::max(peak, count);
  return static_cast<double>(peak) / seconds(series.bin_width());
}

std::string in_bins(const Series& series) {
  return "in bins of " + brief(1000 * seconds(series.bin_width())) + " ms";
}

}  // namespace

Markup throughput_panel(const Recording& recording) {
  constexpr Band kPlot{0, 160};
  const double peak = peak_rate(recording.answers);
  const double step = round_step(peak / 5);
  const int steps = static_cast<int>(std::ceil(peak / step));
  const auto y = [&](double rate) { return kPlot.height * (1 - rate / (steps * step)); };

  Chart chart(recording, kPlot.height);
  for (int i = 0; i <= steps; ++i) {
    chart.rule({}, recording.length, y(i * step), "grid");
    chart.label_left(y(i * step), brief(i * step));
  }
  chart.area(recording.answers, steps * step, kPlot, "correct");
  Markup legend = swatch("correct", std::to_string(recording.answers.total()) + " answers");
  if (const double window = seconds(recording.window_end - recording.window_start); window > 0) {
    const double mean = static_cast<double>(recording.window_answers) / window;
    chart.rule(recording.window_start, recording.window_end, y(mean), "mean");
    legend += swatch("window edge", "measured window, " + brief(seconds(recording.window_start)) +
                                        " to " + brief(seconds(recording.window_end)) + " s");
    legend += key(shape("mean", "M-7 0H7"), "its mean, " + fixed(mean, 0) + " requests/s");
  }
  return panel("Throughput (requests/s)",
               "Answers that correct clients received, " + in_bins(recording.answers) +
                   ". The load stops with the window, and the check of liveness follows.",
               legend, chart.finish());
}

Markup lanes_panel(const Recording& recording) {
  double peak = 0;
  for (const Series& lane : recording.lanes) peak = std::max(peak, peak_rate(lane));
  const Rows rows(recording);
  Chart chart = rows.chart();
  for (std::uint32_t id = 0; id < recording.lanes.size(); ++id) {
    const ReplicaId leader{id};
    chart.area(recording.lanes[id], peak, rows.of(leader), side_of(recording, leader));
    chart.label_right(rows.of(leader).middle(), std::to_string(recording.lanes[id].total()));
  }
  return panel("Lanes (slots/s)",
               "Each leader's slots, null ones too, as a correct replica first committed them, " +
                   in_bins(recording.answers) + ". A row's height is " + fixed(peak, 0) +
                   " slots/s, and its total is on the right.",
               sides(recording, "leader"), chart.finish());
}

}  // namespace fnf::sim::picture
