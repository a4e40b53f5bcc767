#include "fnf/status.h"

#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "base/bytes.h"
#include "base/quorum.h"
#include "base/versions.h"
#include "cli/commands.h"
#include "cli/json.h"
#include "cli/text.h"
#include "launch/signals.h"

namespace fnf::cli {
namespace {

// Leaves time to start and to print, within the two seconds that the command promises.
constexpr std::chrono::milliseconds kTimeout{1400};
constexpr std::size_t kDigestLettersShown = 16;

double in_ms(std::chrono::microseconds time) { return static_cast<double>(time.count()) / 1000; }

Json to_json(const std::optional<TransferStatus>& transfer) {
  if (!transfer) return {};
  return {{"epoch", transfer->epoch},
          {"received_bytes", transfer->received_bytes},
          {"total_bytes", transfer->total_bytes}};
}

Json to_json(const ReplicaStatus& status) {
  // Print null for a replica that did not answer, because zeros would look like measurements.
  const auto said = [&](const Json& value) { return status.reachable ? value : Json(); };
  const bool standing_known = status.reachable || status.standing.quota > 0;
  const auto known = [&](const Json& value) { return standing_known ? value : Json(); };
  Json json{{"id", status.id},
            {"reachable", status.reachable},
            {"version", said(status.version)},
            {"protocol_level", said(status.protocol_level)},
            {"app_version", said(status.app_version)},
            {"protocol_level_offered", said(status.protocol_level_offered)},
            {"app_version_offered", said(status.app_version_offered)},
            {"epoch", said(status.epoch)},
            {"primary", said(status.primary)},
            {"buckets", known(status.standing.buckets)},
            {"quota", known(status.standing.quota)},
            {"benched", known(status.standing.benched)},
            {"wait_ms", status.speed.wait.count() > 0 ? Json(in_ms(status.speed.wait)) : Json()},
            {"complaint", status.speed.complaint.empty() ? Json() : Json(status.speed.complaint)},
            {"led_requests", said(status.led_requests)},
            {"executed_requests", said(status.executed_requests)},
            {"state_digest", said(status.state_digest)},
            {"executed_epoch", said(status.executed_epoch)},
            {"epoch_change_ms", said(in_ms(status.epoch_change))},
            {"forgotten", said(status.forgotten)},
            {"transfer", to_json(status.transfer)},
            {"key_changes", said(status.key_changes)},
            {"trouble", status.trouble.empty() ? Json() : Json(status.trouble)},
            {"rejects", said(status.rejects)},
            {"metrics_url", status.metrics_url}};
  if (!status.reachable) json["error"] = status.error;
  return json;
}

std::string state_of(const ReplicaStatus& status) {
  if (status.forgotten) return "rejoining";
  if (status.transfer) return "fetching state";
  if (status.executed_epoch + 1 < status.epoch) return "catching up";
  return status.standing.benched ? "benched" : "up";
}

void print_recovery(const ReplicaStatus& status) {
  const std::string replica = "replica " + std::to_string(status.id);
  if (!status.trouble.empty())
    std::cout << replica << " is not healthy: " << status.trouble << "\n";
  if (status.forgotten) {
    std::cout << replica
              << " has forgotten its votes, and waits for a quorum of the others to readmit it\n";
  }
  if (!status.transfer) return;
  const auto [epoch, received, total] = *status.transfer;
  if (total == 0) {
    std::cout << replica << " waits for its peers to vouch for the state of epoch " << epoch
              << "\n";
  } else {
    std::cout << replica << " has " << received << " of " << total
              << " bytes of the state of epoch " << epoch << "\n";
  }
}

std::vector<std::string> to_row(const ReplicaStatus& status) {
  using std::to_string;
  if (!status.reachable)
    return {to_string(status.id), status.standing.benched ? "down, benched" : "down", status.error};
  return {to_string(status.id),
          state_of(status),
          to_string(status.epoch),
          to_string(status.primary),
          to_string(status.standing.buckets),
          to_string(status.standing.quota),
          to_string(status.led_requests),
          to_string(status.executed_requests),
          printable(status.state_digest.substr(0, kDigestLettersShown)),
          status.metrics_url};
}

// Prints the versions that the replicas offer, but only while an upgrade is under way.
void print_offers(const std::vector<ReplicaStatus>& statuses) {
  const auto agreed = [](const ReplicaStatus& one) {
    return Versions{one.protocol_level, one.app_version};
  };
  const auto offer = [](const ReplicaStatus& one) {
    return Versions{one.protocol_level_offered, one.app_version_offered};
  };
  const auto eager = std::ranges::find_if(statuses, [&](const ReplicaStatus& one) {
    return one.reachable && !agreed(one).covers(offer(one));
  });
  if (eager == statuses.end()) return;
  std::cout << "The cluster runs " << to_text(agreed(*eager))
            << ". It upgrades to what every replica offers:\n";
  for (const ReplicaStatus& status : statuses) {
    std::cout << "replica " << status.id
              << (status.reachable
                      ? " runs fnf " + status.version + ", and offers " + to_text(offer(status))
                      : " does not answer")
              << "\n";
  }
}

std::string explain(const std::string& complaint) {
  static const std::map<std::string, const char*> kTexts{
      {"silent", "its peers do not hear from it"},
      {"late", "it held a request or a cut back for most of the progress timeout"},
      {"waits", "clients wait much longer for it than for the other leaders"},
      {"cuts", "as the primary it was much slower than the other leaders"},
      {"stalls", "its process keeps pausing"},
      {"far", "it is much further away than the other replicas"}};
  const auto found = kTexts.find(complaint);
  return found != kTexts.end() ? found->second : complaint;
}

// These are lines, and not columns, so that the table stays as scripts know it.
void print_speeds(const std::vector<ReplicaStatus>& statuses) {
  std::string waits;
  for (const ReplicaStatus& status : statuses) {
    if (status.speed.wait.count() == 0) continue;
    waits += (waits.empty() ? "" : ", ") + decimal(in_ms(status.speed.wait), 1) +
             " ms for replica " + std::to_string(status.id);
  }
  if (!waits.empty()) std::cout << "Clients wait " << waits << "\n";
  for (const ReplicaStatus& status : statuses) {
    if (status.speed.complaint.empty() || (!status.reachable && !status.standing.benched)) continue;
    std::cout << "replica " << status.id
              << (status.standing.benched ? " leads nothing: " : " is slow: ")
              << explain(status.speed.complaint) << "\n";
  }
}

void print_table(const std::vector<ReplicaStatus>& statuses) {
  std::vector<std::vector<std::string>> rows{{"ID", "STATE", "EPOCH", "PRIMARY", "BUCKETS", "QUOTA",
                                              "LED", "EXECUTED", "DIGEST", "METRICS"}};
  std::transform(statuses.begin(), statuses.end(), std::back_inserter(rows), to_row);
  std::cout << table(rows);
  print_speeds(statuses);
  for (const ReplicaStatus& status : statuses) {
    print_recovery(status);
    for (const auto& [reason, count] : status.rejects) {
      if (count == 0) continue;
      std::cout << "replica " << status.id << " rejected " << count << ": " << printable(reason)
                << "\n";
    }
  }
}

// Explains why the cluster cannot make progress. Returns an empty string if a quorum is healthy.
std::string diagnose(const std::vector<ReplicaStatus>& statuses) {
  const auto count = [&](auto condition) {
    return static_cast<std::size_t>(std::ranges::count_if(statuses, condition));
  };
  const std::size_t needed = quorum(static_cast<std::uint32_t>(statuses.size()));
  const std::size_t up = count([](const ReplicaStatus& one) { return one.reachable; });
  const std::size_t well =
      count([](const ReplicaStatus& one) { return one.reachable && one.trouble.empty(); });
  if (well >= needed) return {};
  const std::string of = " of " + std::to_string(statuses.size()) + " replicas ";
  const std::string need = ", and " + std::to_string(needed) + " are needed";
  if (up < needed) return std::to_string(up) + of + "answer from here" + need;
  return std::to_string(well) + of + "are healthy" + need;
}

void print(const std::vector<ReplicaStatus>& statuses, bool json) {
  const std::string problem = diagnose(statuses);
  if (json) {
    Json replicas = Json::array();
    for (const ReplicaStatus& status : statuses) replicas.push_back(to_json(status));
    return print_json(
        {{"replicas", replicas}, {"problem", problem.empty() ? Json() : Json(problem)}});
  }
  print_table(statuses);
  print_offers(statuses);
  if (!problem.empty()) std::cout << "The cluster cannot make progress: " << problem << ".\n";
}

// Takes the median over the replicas, so that a Byzantine replica cannot choose the result.
std::optional<double> rate_between(const std::vector<ReplicaStatus>& before,
                                   const std::vector<ReplicaStatus>& after,
                                   std::chrono::duration<double> elapsed) {
  std::vector<std::uint64_t> gains;
  for (std::size_t id = 0; id < before.size(); ++id) {
    if (before[id].reachable && after[id].reachable &&
        after[id].executed_requests >= before[id].executed_requests)
      gains.push_back(after[id].executed_requests - before[id].executed_requests);
  }
  if (gains.empty()) return std::nullopt;
  std::ranges::sort(gains);
  return static_cast<double>(gains[gains.size() / 2]) / elapsed.count();
}

void watch(const Cluster& cluster, bool json) {
  const launch::StopSignals signals;
  std::vector<ReplicaStatus> before;
  std::chrono::steady_clock::time_point then;
  do {
    const auto now = std::chrono::steady_clock::now();
    const std::vector<ReplicaStatus> statuses = query_status(cluster, kTimeout);
    if (!json) std::cout << (isatty(STDOUT_FILENO) != 0 ? "\033[H\033[2J" : "\n");
    print(statuses, json);
    const std::optional<double> rate = rate_between(before, statuses, now - then);
    if (rate && !json) std::cout << decimal(*rate, 0) << " requests/s\n";
    before = statuses;
    then = now;
  } while (std::cout.flush() && !signals.wait_for(std::chrono::seconds(1)));
}

}  // namespace

int run(const StatusCommand& command) {
  const Cluster cluster = Cluster::open(command.folder);
  if (command.watch) {
    watch(cluster, command.json);
  } else {
    print(query_status(cluster, kTimeout), command.json);
  }
  return kExitOk;
}

}  // namespace fnf::cli
