// Clients' keys on the command line. No message quotes one, since it may be a secret that was given
// by mistake. Each check throws Error.
#pragma once

#include <string>
#include <vector>

#include "cluster/public_keys.h"

namespace fnf::cli {

// Looks for the text of a secret's file among the arguments of a subcommand that takes keys. A
// shell splits $(cat client.key) into several arguments, so this must come before the flags are
// parsed.
void refuse_pasted_secret(const std::vector<std::string>& arguments);

// Each text must be 64 hex digits.
std::vector<PublicKey> parse_keys(const std::string& flag, const std::vector<std::string>& texts);

// Refuses a key that is invalid, or is one of `secrets`.
void require_public_keys(const std::string& flag, const std::vector<PublicKey>& keys,
                         const KnownSecrets& secrets);

// What a message calls the key at `index`, among the `count` that were given to `flag`.
std::string key_name(const std::string& flag, std::size_t index, std::size_t count);

}  // namespace fnf::cli
