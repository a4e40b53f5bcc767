#pragma once

#include "sim/picture/markup.h"
#include "sim/picture/recording.h"

namespace fnf::sim::picture {

inline double seconds(Duration time) { return std::chrono::duration<double>(time).count(); }

// The least of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least `least`.
double round_step(double least);

// A horizontal strip of a chart, in pixels from its top.
struct Band {
  double top = 0;
  double height = 0;

  [[nodiscard]] double middle() const { return top + height / 2; }
  [[nodiscard]] double bottom() const { return top + height; }
};

// One SVG on the run's time axis. Across, all is in percent and down in pixels, so it fits any
// window while its text keeps its size. A `style` is a class of the page's style sheet, and a `tip`
// shows under the pointer.
class Chart {
 public:
  Chart(const Recording& recording, double height) : recording_(recording), height_(height) {}

  void bar(Duration from, Duration to, Band band, const std::string& style,
           const std::string& tip = {});
  void rule(Duration from, Duration to, double y, const std::string& style);
  void mark(Duration when, double y, const Markup& shape, const std::string& tip);
  // The band's height stands for `rate_max` a second.
  void area(const Series& series, double rate_max, Band band, const std::string& style);

  // These show only in a window so wide that the text fits between the two times.
  void label_between(Duration from, Duration to, double y, const std::string& text,
                     const std::string& style = {});
  void label_after(Duration from, Duration to, double y, const std::string& text);

  void label_left(double y, const std::string& text, const std::string& style = {});
  void label_right(double y, const std::string& text);

  // With the axis and the measured window.
  [[nodiscard]] Markup finish() const;

  // The rules that hide labels.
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
