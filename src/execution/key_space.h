// The first byte of a key in the state store says what it holds. docs/storage.md has the layouts.
#pragma once

#include <cstdint>

namespace fnf::key_space {

constexpr std::uint8_t kApplication = 'a';
constexpr std::uint8_t kDigests = 'd';
constexpr std::uint8_t kPosition = 'p';
constexpr std::uint8_t kReplyAccounts = 'q';
constexpr std::uint8_t kReplyTickets = 't';
constexpr std::uint8_t kReplies = 'r';
constexpr std::uint8_t kSessions = 's';
constexpr std::uint8_t kSessionCounts = 'n';

}  // namespace fnf::key_space
