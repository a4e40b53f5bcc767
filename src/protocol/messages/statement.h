// A statement is the byte string that a signature covers. It includes the cluster's identity and
// the kind of statement, so a signature cannot be reused for another cluster or purpose (rule S1).
#pragma once

#include <cstdint>

#include "base/bytes.h"
#include "base/ids.h"
#include "crypto/hash.h"

namespace fnf {

// What a vote or certificate says about its header. The first three phases belong to a lane, and
// are those of PBFT. The last two are the prepare and commit phases of an epoch change.
enum class Phase : std::uint8_t {
  prepare = 1,
  commit = 2,
  checkpoint = 3,
  epoch_prepare = 4,
  epoch_commit = 5
};

constexpr bool is_epoch_change(Phase phase) { return phase >= Phase::epoch_prepare; }

// What a single signer's signature says about a digest. These values share a byte of the statement
// with Phase, so the two must not overlap.
enum class Signed : std::uint8_t {
  requests = 16,
  epoch_change = 17,
  round_change = 18,
  key_change = 19
};

// The subject of a vote or certificate.
//
// For a batch, the header describes that batch. For a checkpoint, the counts are the lane's totals
// up to the slot, and the digest is a hash chain of the lane's batch headers. For an epoch change,
// the slot's index is the round: see closing_subject().
struct Header {
  Slot slot;
  std::uint64_t requests = 0;
  std::uint64_t filled_slots = 0;  // The number of slots that hold requests: 0 or 1 for a batch.
  Digest digest{};

  auto operator<=>(const Header&) const = default;
};

Bytes header_bytes(const Header& header);

Bytes statement(const Digest& cluster, Phase phase, const Header& header);
Bytes statement(const Digest& cluster, Signed kind, const Digest& digest);

// Adds a lane's next slot to its totals, which are what a checkpoint signs.
Header accumulate(const Header& totals, const Header& next);

}  // namespace fnf
