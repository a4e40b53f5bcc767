// How much virtual processor time each kind of work takes on a simulated replica.
#pragma once

#include <cstddef>

#include "base/instant.h"

namespace fnf::sim::cost {

using std::chrono::microseconds;

// Measured on one core of a 2.1 GHz AMD EPYC, with blst 0.3.16.
constexpr Duration kSignShare = microseconds(53 + 90);  // Hashing to the curve, then signing.
constexpr Duration kVerifyShare = microseconds(981);
constexpr Duration kSign = microseconds(22);
constexpr Duration kVerify = microseconds(46);
constexpr Duration kSync = microseconds(128);

constexpr Duration combine(std::size_t shares) { return microseconds(75 + 36 * shares); }
constexpr Duration verify_certificates(std::size_t count) { return microseconds(628 + 70 * count); }
constexpr Duration hash(std::size_t bytes) { return Duration(bytes * 659'000 / (1U << 20U)); }

// Estimates.
constexpr Duration kFrame = microseconds(4);  // To send or receive one, apart from its bytes.
constexpr Duration kParsedField = std::chrono::nanoseconds(60);
constexpr Duration kStageRun = microseconds(2);
constexpr Duration kRequest = microseconds(2);  // To route, execute and answer one.
constexpr Duration kWakeMax = microseconds(40);

// The time to encrypt or decrypt this many bytes, or to checksum and write them.
constexpr Duration copy(std::size_t bytes) { return Duration(bytes / 2); }

}  // namespace fnf::sim::cost
