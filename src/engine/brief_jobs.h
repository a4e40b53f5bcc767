// Which jobs are sure to take only moments: under a millisecond or so, whatever their bytes.
#pragma once

#include <utility>
#include <vector>

#include "protocol/messages/effects.h"

namespace fnf {

// With the key of the peer or client that it is for.
using SentJob = std::pair<PublicKey, VerifierJob>;

[[nodiscard]] bool are_brief(const std::vector<SentJob>& jobs);
[[nodiscard]] bool are_brief(const Membership& members, const std::vector<CertifierJob>& jobs);

}  // namespace fnf
