#pragma once

#include <cstdint>
#include <vector>

#include "protocol/messages/client_keys.h"
#include "protocol/messages/nonce.h"

namespace fnf {

// What decided history says of one replica.
struct Standing {
  // As a leader.
  std::uint64_t quota = 0;            // Slots with requests that it may lead in this epoch.
  std::vector<std::uint64_t> recent;  // Those it led in its last f+1 epochs, oldest first.
  bool benched = false;
  Epoch benched_until{};       // The first epoch in which it may, or did, return.
  std::uint64_t back_off = 0;  // The length, in epochs, of its last benching.

  // As a primary.
  Epoch last_turn{};        // 0 until it has been tried.
  std::uint64_t turns = 0;  // Epochs that it has opened.
  std::uint64_t score = 0;  // 0 after a failed attempt; else 1 and the requests of its last epoch.

  bool operator==(const Standing&) const = default;
};

// Who does what in one epoch, with all the history that later epochs depend on.
struct Configuration {
  Epoch epoch{};
  ReplicaId primary{};
  std::uint64_t slots_before = 0;    // In all earlier epochs.
  std::vector<Standing> standings;   // By replica.
  std::vector<ReplicaId> shortlist;  // The best primaries that have yet to take their turn.
  std::vector<ReplicaId> owners;     // The leader of each bucket.
  std::vector<QuotedNonce> nonces;   // Those that f+1 messages in the opening V quote. Ascending.
  ClientKeys clients;
  Versions versions;

  bool operator==(const Configuration&) const = default;

  [[nodiscard]] const Standing& standing(ReplicaId id) const { return standings[raw(id)]; }
  [[nodiscard]] ReplicaId owner(BucketId bucket) const { return owners[raw(bucket)]; }

  [[nodiscard]] bool quotes(const QuotedNonce& nonce) const {
    return std::binary_search(nonces.begin(), nonces.end(), nonce);
  }
  // A leader serves if it has any.
  [[nodiscard]] std::uint32_t buckets_of(ReplicaId leader) const {
    return static_cast<std::uint32_t>(std::count(owners.begin(), owners.end(), leader));
  }
};

Configuration first_configuration(const Membership& members);

// The nonces as they are hashed and sent. From level 2 on, the versions follow them as one more,
// for this replica that cannot exist. Release 1's clients then compute the same digest as we do,
// and nobody can strip the versions from a certified configuration.
constexpr ReplicaId kVersionsEntry{UINT32_MAX};
std::vector<QuotedNonce> nonces_and_versions(const Configuration& configuration);

// Over a fixed layout (rule S3).
Digest digest_of(const Configuration& configuration);

}  // namespace fnf
