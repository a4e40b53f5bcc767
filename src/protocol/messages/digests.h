// The fixed layouts behind the digests that a closing signs (rule S3).
#pragma once

#include <span>

#include "protocol/messages/epoch_change_messages.h"

namespace fnf {

// These two leave out the message's own signature.
Digest digest_of(const EpochChange& change);
Digest digest_of(const RoundChange& change);

Digest digest_of(const ClosingValue& value);

// The Merkle tree of O has, for each lane in turn, a leaf for its checkpoint and one for each slot.
// If the `next` epoch is above level 1, a last leaf holds its versions. Release 1's replicas cannot
// compute that root, so none can be led into such an epoch. Its clients take the root as given.
Digest slot_leaf(const Header& slot);
std::vector<Digest> leaves_of(std::span<const LaneEnding> endings, const Versions& next);
Digest root_of(std::span<const LaneEnding> endings, const Versions& next);

Digest outcome_digest(const Digest& endings, const Configuration& next);
Digest outcome_digest(const Digest& endings, const Digest& next);

// What echoes and readies sign.
Header closing_subject(Epoch epoch, std::uint64_t round, const Digest& value,
                       const Digest& outcome);

inline std::uint64_t round_of(const Header& subject) { return raw(subject.slot.index); }

}  // namespace fnf
