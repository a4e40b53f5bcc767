#include "sim/picture/panel.h"

namespace fnf::sim::picture {

Rows::Rows(const Recording& recording, double headroom)
    : recording_(recording),
      headroom_(headroom),
      pitch_(std::clamp(180U / recording.scenario.replicas, 14U, 26U)) {}

Band Rows::of(ReplicaId replica) const {
  return {headroom_ + pitch_ * raw(replica) + 2, pitch_ - 2};
}

Chart Rows::chart() const {
  Chart chart(recording_, headroom_ + pitch_ * recording_.scenario.replicas);
  for (std::uint32_t id = 0; id < recording_.scenario.replicas; ++id) {
    const Band row = of(ReplicaId{id});
    const bool faulty = recording_.scenario.is_faulty(ReplicaId{id});
    chart.rule({}, recording_.length, row.bottom(), "grid");
    chart.label_left(row.middle(), (faulty ? "faulty " : "replica ") + std::to_string(id),
                     faulty ? "accused" : "");
  }
  return chart;
}

Markup key(const Markup& shape, const std::string& meaning) {
  return tag(
      "li", {},
      tag("svg", {{"width", "14"}, {"height", "12"}, {"viewBox", "-7 -6 14 12"}}, shape) + meaning);
}

Markup swatch(const std::string& style, const std::string& meaning) {
  return key(shape(style, "M-7 -6H7V6H-7Z"), meaning);
}

Markup shape(const std::string& style, const std::string& path) {
  return tag("path", {{"class", style}, {"d", path}});
}

Markup panel(const std::string& heading, const std::string& note, const Markup& legend,
             const Markup& content) {
  return tag("section", {},
             tag("h2", {}, heading) + tag("p", {}, note) +
                 tag("ul", {{"class", "legend"}}, legend) + content) +
         "\n";
}

std::string side_of(const Recording& recording, ReplicaId replica) {
  return recording.scenario.is_faulty(replica) ? "faulty" : "correct";
}

Markup sides(const Recording& recording, const std::string& role) {
  Markup legend = swatch("correct", "correct " + role);
  if (!recording.scenario.faulty.empty()) legend += swatch("faulty", "faulty " + role);
  return legend;
}

}  // namespace fnf::sim::picture
