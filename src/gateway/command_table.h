#pragma once

#include "apps/kv/commands.h"
#include "gateway/request_reader.h"
#include "gateway/site.h"

namespace fnf::gateway {

// A command that the gateway answers by itself, without asking the replicas. A subcommand's name
// has the form "client|id".
struct LocalCommand : kv::Signature {
  // Returns the reply, or throws kv::reply::Refusal. It is null for commands that the Interpreter
  // handles itself, such as MULTI and QUIT, and for those that need a subcommand.
  std::string (*run)(Profile& profile, kv::Items arguments) = nullptr;
};

std::span<const LocalCommand> connection_commands();
std::span<const LocalCommand> server_commands();

// An entry in the table of all commands. Exactly one pointer is set: `stored` if the replicas
// execute the command, and `local` if the gateway does.
struct Entry {
  const kv::Command* stored = nullptr;
  const LocalCommand* local = nullptr;

  [[nodiscard]] const kv::Signature& signature() const;
};

// Every command, sorted by name.
const std::vector<Entry>& all_entries();
// Looks a command up, ignoring case. Returns null if there is none.
const Entry* find_entry(std::string_view name);

// Returns the command or subcommand that `words` begins with. Throws kv::reply::Refusal if it is
// unknown.
const Entry& identify(const Words& words);

// Redis's error for a command that it does not have.
std::string unknown_command(const Words& words);

std::string lower_case(std::string_view text);

}  // namespace fnf::gateway
