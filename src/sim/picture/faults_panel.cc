#include "sim/faults.h"
#include "sim/picture/panel.h"

namespace fnf::sim::picture {
namespace {

Charge cost_of(const FaultRecord& record) {
  const auto fault = std::ranges::find(all_faults(), record.name, &Fault::name);
  return fault != all_faults().end() ? fault->cost : Charge::time;
}

Markup shape_of(Charge cost) {
  if (cost == Charge::data) return shape("data", "M0 -6L6 0L0 6L-6 0Z");
  if (cost == Charge::replica) return shape("fatal", "M-4.5 -4.5H4.5V4.5H-4.5Z");
  return shape("passing", "M-5.5 -5H5.5L0 5.5Z");
}

// Lists the faults in a table, because their names do not fit in the chart where marks are dense.
Markup list_of(const std::vector<FaultRecord>& faults) {
  const auto row = [](std::string_view cell, std::initializer_list<std::string> texts) {
    Markup cells;
    for (const std::string& text : texts) cells += tag(cell, {}, text);
    return tag("tr", {}, cells);
  };
  Markup rows = row("th", {"time (s)", "victim", "fault", "aim"});
  for (const FaultRecord& fault : faults) {
    rows += row("td", {fixed(seconds(fault.when), 3), std::to_string(raw(fault.victim)), fault.name,
                       fault.aim});
  }
  return tag("details", {},
             tag("summary", {}, "List of faults (" + std::to_string(faults.size()) + ")") +
                 tag("table", {}, rows));
}

}  // namespace

Markup faults_panel(const Recording& recording) {
  const Scenario& scenario = recording.scenario;
  if (recording.faults.empty()) {
    const char* note = scenario.faulty.empty() ? "None." : "None but the adversary's replicas.";
    return panel("Faults", note, {}, {});
  }
  const Rows rows(recording);
  Chart chart = rows.chart();
  for (const ReplicaId id : scenario.faulty) {
    chart.bar({}, recording.length, rows.of(id), "possessed");
    chart.label_between({}, recording.length, rows.of(id).middle(),
                        "adversary: " + scenario.adversary);
  }
  std::vector<Duration> next(scenario.replicas, recording.length);
  for (std::size_t i = recording.faults.size(); i-- > 0;) {
    const FaultRecord& fault = recording.faults[i];
    const double y = rows.of(fault.victim).middle();
    chart.mark(fault.when, y, shape_of(cost_of(fault)), fault.name);
    chart.label_after(fault.when, next[raw(fault.victim)], y, fault.name);
    next[raw(fault.victim)] = fault.when;
  }
  return panel("Faults",
               "Each is in its victim's row, when it was injected. Partitions and some power cuts "
               "reach other replicas too.",
               key(shape_of(Charge::time), "costs time") +
                   key(shape_of(Charge::data), "loses data") +
                   key(shape_of(Charge::replica), "stops the replica for good"),
               chart.finish() + list_of(recording.faults));
}

}  // namespace fnf::sim::picture
