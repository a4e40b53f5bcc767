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

// A replica has one port each for its peers, its clients and its metrics.
constexpr std::uint32_t kPortsPerReplica = 3;

struct ReplicaDescription {
  PublicKey key{};
  Address peer_address;
  Address client_address;
  Address metrics_address;

  [[nodiscard]] std::string metrics_url() const {
    return "http://" + metrics_address.text() + "/metrics";
  }
};

struct ClusterDescription {
  Digest identity{};  // Computed by derive_identity().
  Settings settings;
  std::vector<ReplicaDescription> replicas;
  BlsPublicKeys certificate_keys;
  std::vector<PublicKey> clients;
  // Records how the cluster was made: a tag with its first versions, and then the start of the
  // digest of its key ceremony, if it had one. The two share a field because release 1, which wrote
  // only the digest, refuses any new field.
  std::optional<Digest> ceremony;

  [[nodiscard]] Versions first_versions() const;
  // Makes the cluster start at the highest protocol level. Throws Error if `app_version` is out of
  // range.
  void set_first_versions(std::uint32_t app_version);

  // False if `cluster` was made in memory.
  static bool has_folder(const Cluster& cluster) { return cluster.has_folder_; }
  // The result lives as long as any copy of `cluster`.
  static const ClusterDescription& of(const Cluster& cluster) { return *cluster.description_; }

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(replicas.size()); }
  [[nodiscard]] std::uint32_t buckets() const {
    return static_cast<std::uint32_t>(settings.buckets_per_replica) * size();
  }
};

// The identity covers only the group key and the replicas' keys, so that it stays the same when an
// address, a setting or the list of clients changes.
Digest derive_identity(const ClusterDescription& description);

}  // namespace fnf
