// The processor time that rate limits charge for work that is done for a peer or a client. The
// figures are estimates for one core of an ordinary server. Each stage charges them to its own
// TokenBuckets, so that no lock is shared.
#pragma once

#include "base/instant.h"

namespace fnf::cost {

// Receiving and checking a peer's message (rule A1).
constexpr Duration kFrame = std::chrono::microseconds(6);
constexpr Duration kReceivedByte = std::chrono::nanoseconds(1);
// An item of a list, such as a certificate, and a byte of a frame that is made of tiny fields.
constexpr Duration kParsedItem = std::chrono::nanoseconds(400);
constexpr Duration kParsedJunkByte = std::chrono::nanoseconds(50);
constexpr Duration kSignature = std::chrono::microseconds(50);
constexpr Duration kCertificate = std::chrono::microseconds(70);
// A check for a suspect takes pairings of its own. This allows twenty a second (rule V3).
constexpr Duration kSuspectCheck = std::chrono::milliseconds(50);

// Answering a peer's fetch (rule R2). This allows about 160 MB a second. Even a small answer takes
// a message, and perhaps a read from disk.
constexpr Duration kServedByte = std::chrono::nanoseconds(6);
constexpr Duration kAnswer = 48 * 1024 * kServedByte;

// Serving snapshots (rule G2). The snapshot server's only clock is its ticks, and it counts each
// tick as kSnapshotTick. So in one tick a peer may have 16 MiB served, and 8 MiB hashed.
constexpr Duration kSnapshotTick = 16 * 1024 * 1024 * kServedByte;
constexpr Duration kSnapshotHashedByte = 2 * kServedByte;

// Building a receipt (rule C8). These are about four times the real cost, so each client key gets
// about a quarter of a core.
constexpr Duration kReceipt = std::chrono::microseconds(100);
constexpr Duration kReceiptByte = std::chrono::nanoseconds(16);

// Sending stored replies again (rule C3). These are about ten times the real cost, so each client
// key gets about a tenth of the execution stage's time.
constexpr Duration kResentRun = std::chrono::microseconds(30);
constexpr Duration kResentByte = std::chrono::nanoseconds(20);

// Answering an unordered read (rule Q5). A read that would cost more than the limit is declined, so
// that no slot waits long for one.
constexpr Duration kReadRecord = std::chrono::microseconds(1);
constexpr Duration kReadByte = std::chrono::nanoseconds(1);
constexpr Duration kReadMax = std::chrono::milliseconds(8);
// Between two slots, reads get this slice, and as much time again as the slot's requests take.
constexpr Duration kReadSlice = std::chrono::microseconds(500);
constexpr Duration kExecutedRequest = std::chrono::microseconds(2);

// How far a client key's charges for receipts, or for resent replies, may run ahead of the clock.
constexpr Duration kClientBurst = std::chrono::milliseconds(200);

// A check that runs inline on the event loop is charged this many times its measured length. Peers
// and clients decide how much there is to check, and so get at most a third of the loop's time.
constexpr int kInlineCheckFactor = 3;
constexpr Duration kInlineCheckBurst = std::chrono::milliseconds(3);

}  // namespace fnf::cost
