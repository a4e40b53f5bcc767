// The byte layouts that signatures cover (rule S1).
#pragma once

#include <cstdint>

#include "base/bytes.h"
#include "base/ids.h"
#include "crypto/hash.h"

namespace fnf {

// What a threshold signature says about a header.
enum class Phase : std::uint8_t {
  prepare = 1,
  commit = 2,
  checkpoint = 3,
  epoch_prepare = 4,
  epoch_commit = 5
};

constexpr bool is_epoch_change(Phase phase) { return phase >= Phase::epoch_prepare; }

// What a plain signature says about a digest. The numbers go on from Phase's, with room between.
enum class Signed : std::uint8_t {
  requests = 16,
  epoch_change = 17,
  round_change = 18,
  key_change = 19
};

// The subject of a vote or certificate. For a batch, it describes that batch. For a checkpoint, the
// counts are totals over the lane up to the slot, and the digest chains the lane's batch headers.
// For a closing, the slot's index is the attempt: see closing_subject().
struct Header {
  Slot slot;
  std::uint64_t requests = 0;
  std::uint64_t filled_slots = 0;  // Slots that hold requests.
  Digest digest{};

  auto operator<=>(const Header&) const = default;
};

Bytes header_bytes(const Header& header);

Bytes statement(const Digest& cluster, Phase phase, const Header& header);
Bytes statement(const Digest& cluster, Signed kind, const Digest& digest);

// Extends a lane's totals by its next slot.
Header accumulate(const Header& totals, const Header& next);

}  // namespace fnf
