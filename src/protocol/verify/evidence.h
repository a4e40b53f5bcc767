#pragma once

#include <optional>
#include <vector>

#include "protocol/messages/messages.h"
#include "protocol/messages/reject.h"

namespace fnf {

// What makes a signed message valid: its form, and the signatures that must then verify. It refers
// into the message.
struct Evidence {
  struct Endorsement {
    ReplicaId signer{};
    Bytes statement;
    const Signature* signature = nullptr;
  };

  std::optional<Reject> flaw;
  std::vector<Endorsement> endorsements;
  std::vector<const Certificate*> certificates;
};

// These judge all that can be judged from a message alone (rules E3, E6 and E9).
Evidence evidence_of(const Membership& members, const Certificate& certificate);
Evidence evidence_of(const Membership& members, const EpochChange& change);
Evidence evidence_of(const Membership& members, const RoundChange& change);
Evidence evidence_of(const Membership& members, const NewEpoch& proposal);
Evidence evidence_of(const Membership& members, const Closing& closing);

// Whether the ready certificate, if it verifies, proves the rest.
bool is_consistent(const EpochCertificate& certificate);

// The lock of the highest attempt among `changes`, or null.
const Lock* highest_lock(const std::vector<RoundChange>& changes);

}  // namespace fnf
