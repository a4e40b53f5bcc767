#pragma once

#include <cstdint>
#include <vector>

#include "base/ids.h"
#include "base/instant.h"

namespace fnf {

// What the protocol knows about this replica's health. It feeds only the health check and the
// metrics.
struct CoreHealth {
  std::vector<ReplicaId> silent;  // Peers that have sent nothing for the progress timeout, or ever.
  std::vector<ReplicaId>
      forgetful;  // Other peers that cannot vote, because they have lost their journals.
  // How far f+1 peers say that they are ahead: in epochs or, in the same epoch, in slots.
  std::uint64_t epochs_behind = 0;
  std::uint64_t slots_behind = 0;
  Duration closing_for{};  // How long the current epoch change has been undecided.
};

}  // namespace fnf
