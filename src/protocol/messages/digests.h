// The digests that are signed during an epoch change. Each hashes a fixed layout, so that it does
// not depend on how a message was encoded for the wire (rule S3).
#pragma once

#include <span>

#include "protocol/messages/epoch_change_messages.h"

namespace fnf {

// These two digests leave out the message's own signature, because they are what it signs.
Digest digest_of(const EpochChange& change);
Digest digest_of(const RoundChange& change);

Digest digest_of(const ClosingValue& value);

// These build the Merkle tree over all lanes' endings (the paper's O). For each lane in turn it has
// a leaf for the checkpoint and one for each later slot.
//
// If the `next` epoch runs above protocol level 1, a last leaf holds its versions. Release 1's
// replicas cannot compute that root, so none of them can be led into such an epoch. Release 1's
// clients do not recompute the root, and so still follow.
Digest slot_leaf(const Header& slot);
std::vector<Digest> leaves_of(std::span<const LaneEnding> endings, const Versions& next);
Digest root_of(std::span<const LaneEnding> endings, const Versions& next);

// The digest of an epoch change's outcome: the root of the endings, and the next configuration.
Digest outcome_digest(const Digest& endings, const Configuration& next);
Digest outcome_digest(const Digest& endings, const Digest& next);

// The header that the prepare and commit votes of an epoch change sign. It keeps the round in the
// place of the slot's index, where round_of() finds it.
Header closing_subject(Epoch epoch, std::uint64_t round, const Digest& value,
                       const Digest& outcome);

inline std::uint64_t round_of(const Header& subject) { return raw(subject.slot.index); }

}  // namespace fnf
