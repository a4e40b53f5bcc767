#include <iostream>

#include "cli/commands.h"
#include "cli/json.h"
#include "cli/output_file.h"
#include "cli/text.h"
#include "sim/run.h"

namespace fnf::cli {
namespace {

// The preset "shipped" is the simulator's own, since real clusters have those settings anyway.
ClusterOptions cluster_of(const SimCommand& command) {
  launch::ClusterWishes wishes = command.cluster;
  if (wishes.preset == sim::kShippedPreset) wishes.preset.clear();
  ClusterOptions options = launch::to_options(wishes);
  options.preset = command.cluster.preset;
  return options;
}

// Prints the same facts as the JSON, one to a line.
void print_table(const Json& json) {
  std::vector<std::vector<std::string>> rows;
  for (const auto& [name, value] : json.items()) {
    if (value.is_object()) {
      rows.push_back({name, ""});
      for (const auto& [kind, count] : value.items()) rows.push_back({"  " + kind, count.dump()});
    } else if (value.is_array()) {
      rows.push_back({name, std::to_string(value.size())});
    } else if (value.is_number_float()) {
      rows.push_back({name, decimal(value.get<double>())});
    } else {
      rows.push_back({name, value.is_string() ? value.get<std::string>() : value.dump()});
    }
  }
  std::cout << table(rows);
}

void complain_of(const std::vector<std::string>& violations, const std::string& repeat) {
  for (const std::string& violation : violations) complain(violation);
  if (!violations.empty()) std::cerr << "Repeat with: " << repeat << '\n';
}

// With --json, standard output holds the one object and nothing else.
std::ostream* trace_stream(const SimCommand& command) {
  if (!command.trace) return nullptr;
  return command.json ? &std::cerr : &std::cout;
}

Json run_once(const SimCommand& command, std::string* page) {
  const sim::RunOptions options{command.seed,    cluster_of(command), command.adversary,
                                command.faults,  command.real_crypto, command.link_megabits,
                                command.payload, command.roaming,     command.latency_ms,
                                command.seconds};
  const sim::Report report = sim::run_saturating(options, trace_stream(command), page);
  complain_of(report.violations, sim::saturating_command(options));
  return {{"violations", report.violations},
          {"committed_requests", report.committed_requests},
          {"epochs", report.epochs},
          {"attacks_fired", report.attacks_fired},
          {"trace_digest", sim::digest_text(report.trace_digest)},
          {"correct_leaders_benched", report.correct_leaders_benched},
          {"measured_epochs", report.measured_epochs},
          {"requests_per_second", report.requests_per_second},
          {"latency_ms", {{"p50", report.latency_p50_ms}, {"p99", report.latency_p99_ms}}},
          {"bottleneck_utilisation", report.bottleneck_utilisation},
          {"authenticators_per_request", report.authenticators_per_request}};
}

Json run_sweep(const SimCommand& command, std::string* page) {
  const sim::SweepReport report = sim::run_sweep(
      {command.seed, command.sweep_seeds, command.jobs, command.real_crypto, command.adversary},
      trace_stream(command), page);
  Json violations = Json::array();
  for (const auto& [seed, found] : report.failures) {
    complain_of(found, sim::sweep_command(seed, command.adversary, command.real_crypto));
    for (const std::string& violation : found) {
      violations.push_back("seed " + std::to_string(seed) + ": " + violation);
    }
  }
  return {{"violations", violations},
          {"seeds", report.seeds},
          {"failed_seeds", report.failures.size()},
          {"committed_requests", report.committed_requests},
          {"attacks_fired", report.attacks_fired},
          {"epochs_min", report.epochs_min},
          {"trace_digest", sim::digest_text(report.trace_digest)},
          {"events", report.events},
          {"faults", report.faults}};
}

}  // namespace

int run(const SimCommand& command) {
  std::optional<OutputFile> file;
  if (command.report) file.emplace(*command.report, OutputFile::kReport);
  std::string html;
  std::string* page = file ? &html : nullptr;
  const Json json = command.sweep_seeds > 0 ? run_sweep(command, page) : run_once(command, page);
  if (command.json) {
    print_json(json);
  } else {
    print_table(json);
  }
  if (file) file->write(html);
  return json["violations"].empty() ? kExitOk : kExitViolation;
}

}  // namespace fnf::cli
