#include "chaos/replicas.h"

#include <csignal>
#include <fstream>
#include <numeric>

#include "cluster/cluster_file.h"
#include "cluster/secrets.h"
#include "fnf/error.h"
#include "storage/journal_format.h"
#include "support/worker_threads.h"

namespace fnf::chaos {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

Cluster create_on_hosts(const fs::path& folder, const ClusterOptions& options) {
  ClusterDescription description = ClusterDescription::of(Cluster::create(folder, options));
  for (Host id = 0; id < options.replicas; ++id) {
    ReplicaDescription& replica = description.replicas[id];
    replica.peer_address.host = replica.client_address.host = Network::address(id);
  }
  std::ofstream(cluster_file_path(folder)) << cluster_file_text(description);
  vary_worker_threads(folder);
  return Cluster::open(folder);
}

}  // namespace

Replicas::Replicas(const Network& network, fs::path folder, fs::path logs,
                   const ClusterOptions& options)
    : network_(network),
      folder_(std::move(folder)),
      logs_(std::move(logs)),
      cluster_(create_on_hosts(folder_ / "cluster", options)),
      processes_(options.replicas) {
  for (const Host id : all()) {
    clocks_.emplace_back(folder_ / ("clocks-" + std::to_string(id)));
    start(id);
  }
}

Replicas::~Replicas() {
  for (const Host id : all()) {
    if (processes_[id]) bury(id);
  }
}

Hosts Replicas::all() const {
  Hosts ids(cluster_.replicas());
  std::iota(ids.begin(), ids.end(), 0);
  return ids;
}

bool Replicas::kill(Host id) {
  if (!processes_[id]) return false;
  processes_[id]->signal(SIGKILL);
  if (processes_[id]->wait().status != 128 + SIGKILL) check_alive();
  bury(id);
  return true;
}

bool Replicas::pause(Host id) {
  if (processes_[id]) processes_[id]->pause();
  return processes_[id] != nullptr;
}

void Replicas::resume(Host id) {
  if (processes_[id]) processes_[id]->signal(SIGCONT);
}

void Replicas::start(Host id) {
  if (processes_[id]) return;
  const Inside inside(network_.host(id));
  processes_[id] = std::make_unique<test::Process>(
      folder_, clocks(id).wrap({FNF_PROGRAM, "node", "cluster", "--id", std::to_string(id)}));
}

void Replicas::wipe(Host id) {
  kill(id);
  fs::remove_all(data_folder(cluster_, ReplicaId{id}));
}

void Replicas::check_alive() {
  for (const Host id : all()) {
    if (!processes_[id] || processes_[id]->running()) continue;
    const test::Ended ended = processes_[id]->wait();
    throw Error("replica " + std::to_string(id) + " ended by itself, with status " +
                std::to_string(ended.status) + ":\n" + ended.err);
  }
}

std::vector<ReplicaStatus> Replicas::statuses() const { return query_status(cluster_, 2s); }

std::string Replicas::describe() const {
  const test::Ended ended = test::Process(folder_, {FNF_PROGRAM, "status", "cluster"}).wait();
  return ended.out + ended.err;
}

bool Replicas::has_pruned(Host id) const {
  return !fs::exists(data_folder(cluster_, ReplicaId{id}) / segment_name(kFirstRecord));
}

std::size_t Replicas::count_logged(const std::string& text) const {
  std::size_t count = 0;
  for (const Host id : all()) {
    std::string log = test::read_file(log_file(id));
    if (processes_[id]) log += processes_[id]->err();
    for (auto at = log.find(text); at != std::string::npos; at = log.find(text, at + 1)) ++count;
  }
  return count;
}

fs::path Replicas::log_file(Host id) const {
  return logs_ / ("replica-" + std::to_string(id) + ".log");
}

void Replicas::bury(Host id) {
  std::ofstream(log_file(id), std::ios::app) << processes_[id]->err();
  processes_[id].reset();
}

}  // namespace fnf::chaos
