#pragma once

#include "ceremony/paper.h"
#include "cluster/description.h"
#include "crypto/sealed_box.h"
#include "fnf/cluster.h"

namespace fnf::ceremony {

// What an operator publishes of itself.
struct Identity {
  ReplicaId id{};
  ReplicaDescription replica;
  BoxKey ceremony_key{};  // Its shares are encrypted to this.
  Signature signature{};

  void sign(const SigningKey& key);
  [[nodiscard]] std::string text() const;
  // Throws Error unless it is well formed and signed.
  static Identity parse(const Paper& paper);
};

// All of a cluster but its threshold keys. Anyone can make it, and the same input gives the same
// one.
struct Plan {
  std::vector<Identity> operators;  // By id.
  std::vector<PublicKey> clients;
  Settings settings;

  // These two throw Error unless a cluster can be like this.
  static Plan make(std::vector<Identity> operators, std::vector<PublicKey> clients,
                   ClusterOptions options);
  static Plan parse(const Paper& paper);

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(operators.size()); }
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Digest digest() const { return sha256(text()); }
};

}  // namespace fnf::ceremony
