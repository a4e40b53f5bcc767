#pragma once

#include <array>
#include <string_view>

namespace fnf::test {

// The simulator's adversaries that fnf_traitor runs.
inline constexpr std::array<std::string_view, 6> kRealAdversaries{
    "silent", "hang", "slow", "bad-shares", "heavy-signatures", "heavy-parse"};

}  // namespace fnf::test
