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

  // Whether a leader must stop at its quota, as in the paper. Otherwise a quota is only a weight by
  // which the buckets are divided (rule H2).
  [[nodiscard]] bool quotas_bind(const Versions& versions) const {
    return !settings.benching || !versions.has_soft_quotas();
  }

  // Whether leaders and primaries are judged against their peers (rules J1 to J5).
  [[nodiscard]] bool judges_speed(const Versions& versions) const {
    return settings.benching && versions.judges_speed();
  }

  // Whether a replica may send its votes to everyone, and so whether a cut may cover slots that are
  // only prepared (rules L8 and T2). That costs n^2 messages, so it is only for small clusters.
  [[nodiscard]] bool may_vote_to_all(const Versions& versions) const {
    constexpr std::uint32_t kSmallClusterMax = 10;
    return settings.benching && versions.has_shortcuts() && size() <= kSmallClusterMax;
  }

  [[nodiscard]] Duration progress_timeout() const {
    return std::chrono::milliseconds(settings.progress_timeout_ms);
  }
  [[nodiscard]] Timeouts timeouts() const { return {progress_timeout()}; }
};

}  // namespace fnf
