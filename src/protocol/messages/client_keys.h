// Which clients are authorized, and how operators change that (rules U1 to U3).
#pragma once

#include <optional>
#include <vector>

#include "protocol/messages/membership.h"

namespace fnf {

constexpr std::size_t kClientKeysMax = 1024;
constexpr std::size_t kKeysPerChangeMax = 32;

struct KeyChange {
  struct Approval {
    ReplicaId signer{};
    Signature signature{};

    bool operator==(const Approval&) const = default;
  };

  std::uint64_t number = 0;  // From 1. It takes effect only right after the one before.
  // Both ascending.
  std::vector<PublicKey> added;
  std::vector<PublicKey> revoked;
  std::vector<Approval> approvals;  // By ascending signer.

  bool operator==(const KeyChange&) const = default;
};

// What each operator signs.
Bytes statement(const Digest& cluster, const KeyChange& change);

// Whether it is well formed, and has exactly f+1 signers. Their signatures are not checked.
bool is_complete(const Membership& members, const KeyChange& change);

Bytes encode(const KeyChange& change);
std::optional<KeyChange> decode_key_change(ByteView bytes);

// The clients of one epoch.
struct ClientKeys {
  std::uint64_t changes = 0;
  std::vector<PublicKey> keys;  // Ascending. Until the first change the cluster file has them.

  bool operator==(const ClientKeys&) const = default;

  [[nodiscard]] const std::vector<PublicKey>& list(const Membership& members) const {
    return changes == 0 ? members.clients : keys;
  }
  [[nodiscard]] bool authorizes(const Membership& members, const PublicKey& client) const {
    return changes == 0 ? members.authorizes(client) : std::ranges::binary_search(keys, client);
  }
  [[nodiscard]] bool awaits(const KeyChange& change) const { return change.number == changes + 1; }

  // Keys past the limit are not added.
  [[nodiscard]] ClientKeys after(const Membership& members, const KeyChange& change) const;
};

// Empty until the first change.
Bytes encode(const ClientKeys& clients);
std::optional<ClientKeys> decode_client_keys(ByteView bytes);

}  // namespace fnf
