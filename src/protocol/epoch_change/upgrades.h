// How a cluster moves to a higher protocol level or application version (rules N1 to N6).
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "protocol/messages/verified.h"

namespace fnf {

// What one replica's program can run, and what its operator allows.
struct UpgradeOptions {
  Versions supported{kProtocolLevel, 1};
  Versions offered;                    // What it announces, and votes for at most.
  std::vector<ReplicaId> not_awaited;  // Members whose offers it does not wait for.
};

// Puts our vote for higher versions, if any, into our EPOCH-CHANGE (rule N2). The vote has the form
// of a nonce that the sender quotes for itself, which it never does otherwise. Release 1 verifies
// and stores such a nonce, so the message's signature stays valid when release 1 passes it on.
void set_upgrade_vote(EpochChange& change, const std::optional<Versions>& vote);

// Rule N3: the versions of the epoch that a closing with these EPOCH-CHANGE messages opens.
Versions next_versions(const Membership& members, const Versions& agreed,
                       std::span<const Verified<EpochChange>> epoch_changes);

// Rule N5. Throws Error, saying what to do, unless `supported` covers the `agreed` versions of some
// epoch, and those cover the cluster's first.
void require_runnable(const Membership& members, const Versions& supported, const Versions& agreed);

}  // namespace fnf
