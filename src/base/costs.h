// The processor time that rate limits charge for work that is done for a peer or a client. The
// figures are estimates for one core of an ordinary server. Each stage charges them to its own
// TokenBuckets, so that no lock is shared.
#pragma once

#include "base/instant.h"

namespace fnf::cost {

// Receiving and checking a peer's message (rule A1).
constexpr Duration kFrame = std::chrono::microseconds(6);
constexpr Duration kReceivedByte = std::chrono::nanoseconds(1);
constexpr Duration kSignature = std::chrono::microseconds(50);
constexpr Duration kCertificate = std::chrono::microseconds(70);
// A check for a suspect takes pairings of its own. This allows twenty a second (rule V3).
constexpr Duration kSuspectCheck = std::chrono::milliseconds(50);

// Answering a peer's fetch (rule R2). This allows about 160 MB a second. Even a small answer takes
// a message, and perhaps a read from disk.
constexpr Duration kServedByte = std::chrono::nanoseconds(6);
constexpr Duration kAnswer = 48 * 1024 * kServedByte;

}  // namespace fnf::cost
