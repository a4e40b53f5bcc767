#include "sim/picture/page.h"

#include "sim/picture/panel.h"

namespace fnf::sim::picture {
namespace {

constexpr const char* kHead = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
)";

constexpr const char* kStyle = R"(
body { max-width: 1300px; margin: 0 auto; padding: 12px; font: 14px/1.4 sans-serif;
       color: #1c2430; background: #fff; overflow-wrap: anywhere }
h1 { font-size: 20px; margin: 4px 0 8px }
h2 { font-size: 15px; margin: 16px 0 0 }
p { margin: 2px 0; color: #566070 }
code { display: block; padding: 8px; background: #f1f3f6; user-select: all }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: 8px 12px }
dt { font-size: 12px; color: #566070 }
dd { margin: 0; font-size: 13px; font-weight: bold }
th, td { padding: 0 12px 0 0; text-align: left; font-size: 12px }
.verdict { margin: 8px 0; padding: 6px 8px; border-left: 4px solid #2a7d46; background: #edf7f0 }
.violated { border-color: #b3261e; background: #fdeeed }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; margin: 4px 0 12px; padding: 0;
          list-style: none; font-size: 12px }
.legend svg { margin-right: 5px; vertical-align: -2px }
.chart { margin: 0 42px 0 66px }
svg { overflow: visible }
text { font-size: 11px; fill: #1c2430; pointer-events: none }
.middle { text-anchor: middle }
.end { text-anchor: end }
.quiet { fill: #566070 }
.accused { fill: #b84a00; font-weight: bold }
.grid { stroke: #dfe3e9 }
.axis { stroke: #566070 }
.window { fill: #fff8dc }
.edge { stroke: #9a7b00; stroke-dasharray: 3 2 }
.mean, .cross { stroke: #111; stroke-width: 1.8 }
.correct { fill: #3b7dbf }
.faulty { fill: #e06c1a }
.possessed { fill: #f9d9c0 }
.closing { fill: #aab2bf }
.odd { fill: #566070 }
.even { fill: #c9cfd8 }
.shade1 { fill: #cfe6df }
.shade2 { fill: #8fc9b9 }
.shade3 { fill: #2f8572 }
.shade4 { fill: #14503f }
.benched { fill: #a8326e }
.on-shade3, .on-shade4, .on-benched { fill: #fff }
.passing, .data, .fatal { stroke: #fff; stroke-width: 0.7 }
.passing { fill: #c98a00 }
.data { fill: #7a3fb0 }
.fatal { fill: #111 }
)";

Markup verdict(const std::vector<std::string>& violations) {
  if (violations.empty()) return tag("div", {{"class", "verdict"}}, "No violation");
  Markup items;
  for (const std::string& violation : violations) items += tag("li", {}, violation);
  return tag(
      "div", {{"class", "verdict violated"}},
      tag("b", {}, "Violations: " + std::to_string(violations.size())) + tag("ul", {}, items));
}

Markup figures(const Report& report) {
  const auto figure = [](const char* name, const std::string& value) {
    return tag("div", {}, tag("dt", {}, name) + tag("dd", {}, value));
  };
  const Markup window =
      figure("Throughput", fixed(report.requests_per_second, 0) + " requests/s") +
      figure("Latency, median", fixed(report.latency_p50_ms, 1) + " ms") +
      figure("Latency, p99", fixed(report.latency_p99_ms, 1) + " ms") +
      figure("Busiest core or link", fixed(100 * report.bottleneck_utilisation, 0) + "%") +
      figure("Authenticators/request", fixed(report.authenticators_per_request, 1)) +
      figure("Epochs measured", std::to_string(report.measured_epochs));
  const Markup run =
      figure("Requests committed", std::to_string(report.committed_requests)) +
      figure("Epochs", std::to_string(report.epochs)) +
      figure("Attacks fired", std::to_string(report.attacks_fired)) +
      figure("Correct leaders benched", std::to_string(report.correct_leaders_benched)) +
      figure("Trace digest", digest_text(report.trace_digest));
  return tag("h2", {}, "In the measured window") + tag("dl", {}, window) +
         tag("h2", {}, "In the whole run") + tag("dl", {}, run);
}

Markup panels(const Recording& recording) {
  if (recording.lanes.empty()) return tag("p", {}, "The run did not start.");
  Markup all;
  if (recording.full_since) {
    all += tag("p", {},
               "Only the first " + std::to_string(Recording::kRecordsMax) +
                   " epochs, failed rounds and faults are drawn, so some are missing after " +
                   brief(seconds(*recording.full_since)) + " s.");
  }
  return all + throughput_panel(recording) + lanes_panel(recording) + epochs_panel(recording) +
         buckets_panel(recording) + faults_panel(recording);
}

}  // namespace

std::string page(const std::string& command, const Report& report, const Recording& recording) {
  const Scenario& scenario = recording.scenario;
  const std::string heading = "Simulation of " + std::to_string(scenario.replicas) +
                              " replicas, adversary " + scenario.adversary;
  const Markup head = tag("title", {}, heading) + tag("style", {}, kStyle + Chart::label_styles());
  const Markup body = tag("h1", {}, heading) + tag("code", {}, command) +
                      verdict(report.violations) + figures(report) + "\n" + panels(recording);
  return kHead + (head + "\n" + tag("body", {}, body)).source() + "\n</html>\n";
}

}  // namespace fnf::sim::picture
