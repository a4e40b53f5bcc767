#pragma once

#include <cstdint>
#include <vector>

#include "protocol/messages/client_keys.h"
#include "protocol/messages/nonce.h"

namespace fnf {

// One replica's record as a leader and as a primary. It follows from decided epochs alone, so every
// correct replica computes the same record.
struct Standing {
  // The replica as a leader.
  //
  // Its quota is its weight when the buckets are divided. Where quotas bind, it is also the number
  // of slots that it may fill with requests in this epoch (rule H2).
  std::uint64_t quota = 0;
  // The slots that it filled in each of the last f+1 epochs in which it led, oldest first.
  std::vector<std::uint64_t> recent;
  // A benched replica is suspended as a leader: it has no buckets, but it still votes (rule H6).
  bool benched = false;
  Epoch benched_until{};  // The first epoch in which it may return, or the one in which it did.
  std::uint64_t back_off = 0;  // The least number of epochs for which it was last benched.

  // The replica as a primary (rule H5).
  //
  // The epoch of its last turn, whether or not its proposal succeeded. 0 if it has had no turn.
  Epoch last_turn{};
  std::uint64_t turns = 0;  // The number of epochs that it has opened.
  // 0 if its last proposal failed. Otherwise 1 more than the requests committed in its last epoch.
  std::uint64_t score = 0;

  bool operator==(const Standing&) const = default;
};

// Says who does what in one epoch. In PBFT the view number alone fixes the primary. Here every
// replica can lead, so each epoch change also decides this record. It includes all the history that
// later configurations depend on, so a replica that skips epochs needs nothing older.
//
// Requests are divided into buckets, and each bucket has one leader in an epoch, so that two
// leaders never propose the same bucket's requests.
struct Configuration {
  Epoch epoch{};
  ReplicaId primary{};              // The replica whose proposal opened the epoch.
  std::uint64_t slots_before = 0;   // The number of slots in all earlier epochs.
  std::vector<Standing> standings;  // By replica.
  // The best-scoring replicas that have yet to take their next turn as primary (rule H5).
  std::vector<ReplicaId> shortlist;
  std::vector<ReplicaId> owners;  // The leader of each bucket.
  // The nonces that f+1 of the EPOCH-CHANGE messages that opened this epoch quote, in ascending
  // order. A rejoining replica may vote again once it finds its nonce here (rule F3).
  std::vector<QuotedNonce> nonces;
  ClientKeys clients;
  Versions versions;

  bool operator==(const Configuration&) const = default;

  [[nodiscard]] const Standing& standing(ReplicaId id) const { return standings[raw(id)]; }
  [[nodiscard]] ReplicaId owner(BucketId bucket) const { return owners[raw(bucket)]; }

  [[nodiscard]] bool quotes(const QuotedNonce& nonce) const {
    return std::binary_search(nonces.begin(), nonces.end(), nonce);
  }
  // Counts a leader's buckets. A leader that has any is called a serving leader.
  [[nodiscard]] std::uint32_t buckets_of(ReplicaId leader) const {
    return static_cast<std::uint32_t>(std::count(owners.begin(), owners.end(), leader));
  }
};

// The list of nonces as it is hashed and sent. From protocol level 2 on, the versions are appended
// as one more nonce, under the identifier kVersionsEntry, which no replica can have. Release 1's
// clients then compute the same digest as this release does, and nobody can strip the versions from
// a certified configuration.
constexpr ReplicaId kVersionsEntry{UINT32_MAX};
std::vector<QuotedNonce> nonces_and_versions(const Configuration& configuration);

// Hashes a fixed layout of the configuration, which an epoch change's votes cover (rule S3).
Digest digest_of(const Configuration& configuration);

}  // namespace fnf
