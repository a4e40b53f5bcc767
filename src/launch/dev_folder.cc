#include "launch/dev_folder.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <thread>

#include "cluster/cluster_file.h"
#include "cluster/files.h"
#include "fnf/error.h"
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

Cluster create(const fs::path& folder, const ClusterWishes& wishes, bool find_ports) {
  ClusterOptions options = to_options(wishes);
  if (find_ports) options.base_port = free_base_port(options.base_port, options.replicas);
  return Cluster::create(folder, options);
}

}  // namespace

DevFolder DevFolder::open_or_create(const std::optional<fs::path>& chosen,
                                    const ClusterWishes& wishes) {
  const fs::path folder = chosen.value_or("fnf-dev");
  Cluster cluster = name_is_taken(cluster_file_path(folder))
                        ? Cluster::open(folder)
                        : create(folder, wishes, !chosen && !wishes.base_port);
  require_match(cluster, wishes);
  return {std::move(cluster), lock_folder(folder)};
}

// The cluster file is written last, so a client key without it means that the cluster is being
// created. Without that sign we wait so briefly that a user who mistyped the folder does not
// notice.
Cluster await_cluster(const fs::path& folder, std::chrono::milliseconds timeout) {
  const auto start = std::chrono::steady_clock::now();
  while (!name_is_taken(cluster_file_path(folder))) {
    const auto wait = name_is_taken(folder / "client.key") ? 2000ms : 200ms;
    if (std::chrono::steady_clock::now() - start >= std::min(wait, timeout)) break;
    std::this_thread::sleep_for(10ms);
  }
  return Cluster::open(folder);
}

}  // namespace fnf::launch
