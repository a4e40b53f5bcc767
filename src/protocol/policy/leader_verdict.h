#pragma once

#include <array>
#include <chrono>
#include <string_view>

#include "base/ids.h"

namespace fnf {

// What a replica holds against a leader.
enum class Complaint : std::uint8_t {
  none,
  silent,  // It sends nothing (rule W3).
  late,    // It was late with a timed bundle or a cut (rules W3 and T4).
  waits,   // Clients wait much longer for it than for the others (rule J1).
  cuts,    // As the primary, it takes much longer to cut than a slot takes (rule J2).
  stalls,  // Its process keeps pausing (rule J3).
  far,     // It is much further away than the others (rule J3).
};

// These names are public.
constexpr std::array<std::string_view, 7> kComplaintNames{"",     "silent", "late", "waits",
                                                          "cuts", "stalls", "far"};
constexpr std::string_view name(Complaint complaint) { return kComplaintNames.at(raw(complaint)); }

// One replica's view of a leader's speed, for the status and the metrics.
struct LeaderVerdict {
  std::chrono::microseconds wait{};
  Complaint complaint = Complaint::none;
};

}  // namespace fnf
