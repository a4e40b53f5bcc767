#pragma once

#include <filesystem>
#include <fstream>

#include "cluster/secrets.h"

namespace fnf {

// Gives a cluster's replicas different counts, whatever this machine's default is. Every other
// replica also gets the smallest cache, so that it writes back all the time.
inline void vary_worker_threads(const std::filesystem::path& cluster) {
  for (ReplicaId id{0}; std::filesystem::exists(replica_folder(cluster, id));
       id = ReplicaId{raw(id) + 1}) {
    std::ofstream(replica_folder(cluster, id) / "local.toml", std::ios::app)
        << "worker_threads = " << raw(id) % 4 << "\n"
        << (raw(id) % 2 == 1 ? "cache_bytes = 1048576\n" : "");
  }
}

}  // namespace fnf
