#pragma once

#include "ceremony/paper.h"
#include "cluster/description.h"
#include "crypto/sealed_box.h"
#include "fnf/cluster.h"

namespace fnf::ceremony {

// What an operator publishes about its replica at the start of a key ceremony: its addresses and
// public keys, signed with the replica's key.
struct Identity {
  ReplicaId id{};
  ReplicaDescription replica;
  BoxKey ceremony_key{};  // Dealers encrypt this replica's shares to this key.
  Signature signature{};

  void sign(const SigningKey& key);
  [[nodiscard]] std::string text() const;
  // Throws Error unless it is well formed and signed.
  static Identity parse(const Paper& paper);
};

// The description of a future cluster, complete except for its threshold keys. Anyone can make it
// from the operators' identities, and the same input always gives the same plan.
struct Plan {
  std::vector<Identity> operators;  // By id.
  std::vector<PublicKey> clients;
  Settings settings;

  // These two throw Error unless the plan describes a valid cluster.
  static Plan make(std::vector<Identity> operators, std::vector<PublicKey> clients,
                   ClusterOptions options);
  static Plan parse(const Paper& paper);

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(operators.size()); }
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Digest digest() const { return sha256(text()); }
};

}  // namespace fnf::ceremony
