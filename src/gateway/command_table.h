#pragma once

#include "apps/kv/commands.h"
#include "gateway/request_reader.h"
#include "gateway/site.h"

namespace fnf::gateway {

// A command that the gateway answers by itself. A subcommand's name is like "client|id".
struct LocalCommand : kv::Signature {
  // Returns the reply, or throws kv::reply::Refusal. Null if it steers a transaction or the
  // connection, or is nothing without a subcommand.
  std::string (*run)(Profile& profile, kv::Items arguments) = nullptr;
};

std::span<const LocalCommand> connection_commands();
std::span<const LocalCommand> server_commands();

// One of the two is set.
struct Entry {
  const kv::Command* stored = nullptr;
  const LocalCommand* local = nullptr;

  [[nodiscard]] const kv::Signature& signature() const;
};

// In order of name.
const std::vector<Entry>& all_entries();
// In any letter case. Null if there is none.
const Entry* find_entry(std::string_view name);

// The command or subcommand that `words` name. Throws kv::reply::Refusal if there is none.
const Entry& identify(const Words& words);

// Redis's error for a command that it does not have.
std::string unknown_command(const Words& words);

std::string lower_case(std::string_view text);

}  // namespace fnf::gateway
