#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/ids.h"
#include "base/instant.h"
#include "base/quorum.h"
#include "base/settings.h"
#include "base/timeouts.h"
#include "base/versions.h"
#include "crypto/hash.h"
#include "crypto/signature.h"

namespace fnf {

// What every replica and client of a cluster knows from the start.
struct Membership {
  Digest identity{};
  Settings settings;
  std::vector<PublicKey> replicas;
  std::vector<PublicKey> clients;  // At first. Each epoch has its own: see ClientKeys.
  Versions first_versions;         // Those of the first epoch.

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(replicas.size()); }
  [[nodiscard]] std::uint32_t quorum() const { return fnf::quorum(size()); }
  [[nodiscard]] std::uint32_t weak_quorum() const { return fnf::weak_quorum(size()); }
  [[nodiscard]] bool contains(ReplicaId replica) const { return raw(replica) < size(); }

  [[nodiscard]] std::vector<ReplicaId> ids() const {
    std::vector<ReplicaId> all(size());
    for (std::uint32_t id = 0; id < size(); ++id) all[id] = ReplicaId{id};
    return all;
  }

  [[nodiscard]] std::uint32_t buckets() const {
    return static_cast<std::uint32_t>(settings.buckets_per_replica) * size();
  }

  [[nodiscard]] bool authorizes(const PublicKey& client) const {
    return std::find(clients.begin(), clients.end(), client) != clients.end();
  }

  // Whether the primary's batches carry cuts. A lone leader's lane is a total order already.
  [[nodiscard]] bool uses_cuts() const {
    return settings.order == Order::total && settings.leaders != 1;
  }

  [[nodiscard]] Duration progress_timeout() const {
    return std::chrono::milliseconds(settings.progress_timeout_ms);
  }
  [[nodiscard]] Timeouts timeouts() const { return {progress_timeout()}; }
};

}  // namespace fnf
