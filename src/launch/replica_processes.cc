#include "launch/replica_processes.h"

#include <set>

#include "fnf/error.h"
#include "fnf/status.h"

namespace fnf::launch {
namespace {

using namespace std::chrono_literals;

constexpr auto kStartTimeout = 60s;
constexpr auto kStatusTimeout = 1s;

std::optional<ReplicaStatus> first_unreachable(const Cluster& cluster) {
  for (const ReplicaStatus& status : query_status(cluster, kStatusTimeout)) {
    if (!status.reachable) return status;
  }
  return std::nullopt;
}

}  // namespace

ReplicaProcesses::ReplicaProcesses(Cluster cluster, const std::string& program_name)
    : cluster_(std::move(cluster)) {
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe");
  const std::filesystem::path& folder = cluster_.folder();
  // A folder name that starts with a dash must not be mistaken for a flag.
  const std::string operand = (folder.string().starts_with('-') ? "." / folder : folder).string();
  for (std::uint32_t number = 0; number < cluster_.replicas(); ++number) {
    const std::string id = std::to_string(number);
    children_.emplace_back(program,
                           std::vector<std::string>{program_name, "node", operand, "--id", id},
                           folder / ("replica-" + id + ".log"));
  }
}

// Signals all the children before waiting for any, so that they stop in parallel.
ReplicaProcesses::~ReplicaProcesses() {
  for (Child& child : children_) child.ask_to_stop();
}

bool ReplicaProcesses::await_start(const StopSignals& signals) {
  const auto deadline = std::chrono::steady_clock::now() + kStartTimeout;
  while (!signals.wait_for(50ms)) {
    const std::optional<ReplicaStatus> late = first_unreachable(cluster_);
    for (std::size_t id = 0; id < children_.size(); ++id) {
      if (!children_[id].running()) throw Error("during start-up, " + ending(id));
    }
    if (!late) return true;
    if (std::chrono::steady_clock::now() > deadline) {
      throw Error("replica " + std::to_string(late->id) + " did not start: " + late->error);
    }
  }
  return false;
}

void ReplicaProcesses::watch(const StopSignals& signals,
                             const std::function<void(const std::string&)>& report) {
  std::set<std::size_t> ended;
  while (!signals.wait_for(250ms)) {
    for (std::size_t id = 0; id < children_.size(); ++id) {
      if (!children_[id].running() && ended.insert(id).second) report(ending(id));
    }
    if (ended.size() == children_.size()) throw Error("no replica is left");
  }
}

std::string ReplicaProcesses::ending(std::size_t id) const {
  return "replica " + std::to_string(id) + " " + children_[id].ending();
}

}  // namespace fnf::launch
