// Decides which checks are brief, which means small enough to run inline on the event loop. A brief
// check takes about a millisecond at most, whatever bytes its sender chose.
#pragma once

#include <utility>
#include <vector>

#include "protocol/messages/effects.h"

namespace fnf {

// A verification job, with the key of the peer or client that sent it.
using SentJob = std::pair<PublicKey, VerifierJob>;

[[nodiscard]] bool are_brief(const std::vector<SentJob>& jobs);
[[nodiscard]] bool are_brief(const Membership& members, const std::vector<CertifierJob>& jobs);

}  // namespace fnf
