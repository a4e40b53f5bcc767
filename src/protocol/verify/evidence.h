#pragma once

#include <optional>
#include <vector>

#include "protocol/messages/messages.h"
#include "protocol/messages/reject.h"

namespace fnf {

// The result of checking a signed message's form: either a flaw, or the signatures that the
// Certifier must still verify before the message is valid. It points into the message, which must
// outlive it.
struct Evidence {
  // One replica's own signature, as opposed to a quorum's certificate.
  struct PlainSignature {
    ReplicaId signer{};
    Bytes statement;
    const Signature* signature = nullptr;
  };

  std::optional<Reject> flaw;
  std::vector<PlainSignature> signatures;
  std::vector<const Certificate*> certificates;
};

// These check everything that can be judged from a message alone, without the replica's state
// (rules E3, E6 and E9).
Evidence evidence_of(const Membership& members, const Certificate& certificate);
Evidence evidence_of(const Membership& members, const EpochChange& change);
Evidence evidence_of(const Membership& members, const RoundChange& change);
Evidence evidence_of(const Membership& members, const NewEpoch& proposal);
Evidence evidence_of(const Membership& members, const Closing& closing);

// Whether the commit certificate's header matches the other fields. If it does and its signature
// verifies, those fields are proved too.
bool is_consistent(const EpochCertificate& certificate);

// Returns the lock from the highest round among `changes`, or null if they have none.
const Lock* highest_lock(const std::vector<RoundChange>& changes);

}  // namespace fnf
