// The fixed layouts behind the digests that a closing signs (rule S3).
#pragma once

#include <span>

#include "protocol/closing/messages.h"

namespace fnf {

// These two leave out the message's own signature.
Digest digest_of(const EpochChange& change);
Digest digest_of(const AttemptChange& change);

Digest digest_of(const ClosingValue& value);

// The Merkle tree of O has, for each lane in turn, a leaf for its checkpoint and one for each slot.
Digest slot_leaf(const Header& slot);
std::vector<Digest> leaves_of(std::span<const LaneEnding> endings);
Digest root_of(std::span<const LaneEnding> endings);

Digest outcome_digest(const Digest& endings, const Configuration& next);
Digest outcome_digest(const Digest& endings, const Digest& next);

// What echoes and readies sign.
Header closing_subject(Epoch epoch, std::uint64_t attempt, const Digest& value,
                       const Digest& outcome);

inline std::uint64_t attempt_of(const Header& subject) { return raw(subject.slot.index); }

}  // namespace fnf
