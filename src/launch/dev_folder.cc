#include "launch/dev_folder.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <thread>

#include "cluster/cluster_file.h"
#include "cluster/files.h"
#include "fnf/error.h"
#include "fnf/status.h"
#include "launch/free_ports.h"
#include "net/tcp.h"

namespace fnf::launch {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

net::Descriptor lock_folder(const fs::path& folder) {
  net::Descriptor lock(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (lock.get() >= 0 && flock(lock.get(), LOCK_EX | LOCK_NB) == 0) return lock;
  if (errno == EWOULDBLOCK) throw Error(folder.string() + " is in use by a running `fnf dev`");
  throw Error("cannot use " + folder.string() + ": " + net::error_text(errno));
}

// Replicas that were started by hand hold no lock on the cluster's folder.
bool replicas_answer(const fs::path& folder) {
  try {
    const std::vector<ReplicaStatus> statuses = query_status(Cluster::open(folder), 1s);
    return std::any_of(statuses.begin(), statuses.end(),
                       [](const ReplicaStatus& status) { return status.reachable; });
  } catch (const Error&) {
    return false;
  }
}

fs::path move_aside(const fs::path& folder) {
  const net::Descriptor lock = lock_folder(folder);
  if (replicas_answer(folder)) throw Error(folder.string() + " is in use by running replicas");
  for (unsigned number = 1;; ++number) {
    fs::path aside = folder.string() + "." + std::to_string(number);
    if (name_is_taken(aside)) continue;
    fs::rename(folder, aside);
    return aside;
  }
}

}  // namespace

DevFolder DevFolder::open_or_create(const fs::path& folder, const ClusterWishes& wishes) {
  const bool exists = name_is_taken(cluster_file_path(folder));
  Cluster cluster = exists ? Cluster::open(folder) : Cluster::create(folder, to_options(wishes));
  require_match(cluster, wishes);
  return {std::move(cluster), lock_folder(folder), std::nullopt};
}

DevFolder DevFolder::create_afresh(const fs::path& folder, const ClusterWishes& wishes) {
  ClusterOptions options = to_options(wishes);
  std::optional<fs::path> aside;
  if (name_is_taken(folder)) aside = move_aside(folder);
  if (!wishes.base_port) options.base_port = free_base_port(options.base_port, options.replicas);
  Cluster cluster = Cluster::create(folder, options);
  return {std::move(cluster), lock_folder(folder), std::move(aside)};
}

// The cluster file is written last, so a client key without one means that it is on its way.
// Without that sign the wait is too short for someone who mistyped the folder to notice.
Cluster await_cluster(const fs::path& folder, std::chrono::milliseconds timeout) {
  const auto start = std::chrono::steady_clock::now();
  while (!name_is_taken(cluster_file_path(folder))) {
    const auto patience = name_is_taken(folder / "client.key") ? 2000ms : 200ms;
    if (std::chrono::steady_clock::now() - start >= std::min(patience, timeout)) break;
    std::this_thread::sleep_for(10ms);
  }
  return Cluster::open(folder);
}

}  // namespace fnf::launch
