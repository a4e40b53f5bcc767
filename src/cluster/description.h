// What the cluster file says. All of it is public.
#pragma once

#include <cstdint>
#include <vector>

#include "base/address.h"
#include "base/settings.h"
#include "base/versions.h"
#include "crypto/bls.h"
#include "crypto/hash.h"
#include "crypto/signature.h"
#include "fnf/cluster.h"

namespace fnf {

// For its peers, its clients and its metrics.
constexpr std::uint32_t kPortsPerReplica = 3;

struct ReplicaDescription {
  PublicKey key{};
  Address peer_address;
  Address client_address;
  Address metrics_address;
};

struct ClusterDescription {
  Digest identity{};  // As derive_identity() gives it.
  Settings settings;
  std::vector<ReplicaDescription> replicas;
  BlsPublicKeys certificate_keys;
  std::vector<PublicKey> clients;
  // How the cluster was made: the tag of its first versions, and then the start of the digest of
  // its key ceremony, if it had one. Release 1 wrote only the digest, and allows no other field.
  std::optional<Digest> ceremony;

  [[nodiscard]] Versions first_versions() const;
  // Starts it at the highest protocol level. Throws Error if `app_version` is out of range.
  void set_first_versions(std::uint32_t app_version);

  // Lives as long as any copy of `cluster`.
  static const ClusterDescription& of(const Cluster& cluster) { return *cluster.description_; }

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(replicas.size()); }
  [[nodiscard]] std::uint32_t buckets() const {
    return static_cast<std::uint32_t>(settings.buckets_per_replica) * size();
  }
};

// Covers the group key and the replicas' keys only, so that a cluster stays the same cluster when
// an address, a setting or the list of clients changes.
Digest derive_identity(const ClusterDescription& description);

}  // namespace fnf
