// The client keys that may submit requests, and how operators change that set (rules U1 to U3).
#pragma once

#include <optional>
#include <vector>

#include "protocol/messages/membership.h"

namespace fnf {

constexpr std::size_t kClientKeysMax = 1024;
constexpr std::size_t kKeysPerChangeMax = 32;

// An order from the operators to add and revoke client keys. It needs the signatures of f+1
// replicas' keys, so at least one correct operator has approved it. Replicas carry it in their
// EPOCH-CHANGE messages, and it takes effect when the next epoch begins.
struct KeyChange {
  struct Approval {
    ReplicaId signer{};
    Signature signature{};

    bool operator==(const Approval&) const = default;
  };

  // Changes are numbered from 1 and apply only in that order, so an old one cannot be replayed.
  std::uint64_t number = 0;
  // Both lists are in ascending order.
  std::vector<PublicKey> added;
  std::vector<PublicKey> revoked;
  std::vector<Approval> approvals;  // By ascending signer.

  bool operator==(const KeyChange&) const = default;
};

// The bytes that an operator signs to approve the change.
Bytes statement(const Digest& cluster, const KeyChange& change);

// Whether the change is well formed and has exactly f+1 signers. The caller checks the signatures.
bool is_complete(const Membership& members, const KeyChange& change);

Bytes encode(const KeyChange& change);
std::optional<KeyChange> decode_key_change(ByteView bytes);

// The client keys that are authorized in one epoch.
struct ClientKeys {
  std::uint64_t changes = 0;  // How many changes have been applied.
  // In ascending order. Empty until the first change: the cluster file's keys apply until then.
  std::vector<PublicKey> keys;

  bool operator==(const ClientKeys&) const = default;

  [[nodiscard]] const std::vector<PublicKey>& list(const Membership& members) const {
    return changes == 0 ? members.clients : keys;
  }
  [[nodiscard]] bool authorizes(const Membership& members, const PublicKey& client) const {
    return changes == 0 ? members.authorizes(client) : std::ranges::binary_search(keys, client);
  }
  // Whether `change` is the next one to apply.
  [[nodiscard]] bool awaits(const KeyChange& change) const { return change.number == changes + 1; }

  // Returns the keys that result from `change`. Keys beyond kClientKeysMax are not added.
  [[nodiscard]] ClientKeys after(const Membership& members, const KeyChange& change) const;
};

// The encoding is empty until the first change.
Bytes encode(const ClientKeys& clients);
std::optional<ClientKeys> decode_client_keys(ByteView bytes);

}  // namespace fnf
