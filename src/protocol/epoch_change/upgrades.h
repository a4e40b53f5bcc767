// How a cluster moves to a higher protocol level or application version (rules N1 to N6).
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "protocol/sync/peers.h"

namespace fnf {

// What one replica's program can run, and what its operator allows.
struct UpgradePolicy {
  Versions supported{kProtocolLevel, 1};
  Versions offered;                    // What it announces, and votes for at most.
  std::vector<ReplicaId> not_awaited;  // Members whose offers it does not wait for.
};

// Rule N2: the versions to vote for, if every awaited member offers more than `agreed`.
std::optional<Versions> upgrade_vote(const Context& context, const Peers& peers,
                                     const UpgradePolicy& policy, const Versions& agreed);

// A vote travels in an EPOCH-CHANGE as a nonce that the sender quotes for itself, which it never
// does otherwise. Release 1 verifies and stores that, and so keeps the signature valid.
void add_upgrade_vote(EpochChange& change, const Versions& vote);

// Rule N3: the versions of the epoch that a closing with these EPOCH-CHANGE messages opens.
Versions next_versions(const Membership& members, const Versions& agreed,
                       std::span<const Verified<EpochChange>> epoch_changes);

// Rule N5. Throws Error, saying what to do, unless `supported` covers the `agreed` versions of some
// epoch, and those cover the cluster's first.
void require_runnable(const Membership& members, const Versions& supported, const Versions& agreed);

}  // namespace fnf
