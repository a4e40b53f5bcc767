#pragma once

#include <cstdint>
#include <vector>

#include "base/ids.h"
#include "base/instant.h"

namespace fnf {

// What a replica's core knows of its own health. Nothing in the protocol depends on it.
struct CoreHealth {
  std::vector<ReplicaId> silent;     // Peers not heard from for the progress timeout, or yet.
  std::vector<ReplicaId> forgetful;  // The other peers that cannot vote.
  // How far f+1 peers say that they are ahead: in epochs or, in the same epoch, in slots.
  std::uint64_t epochs_behind = 0;
  std::uint64_t slots_behind = 0;
  Duration closing_for{};  // Since it left an epoch whose closing is not yet decided.
};

}  // namespace fnf
