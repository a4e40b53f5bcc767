#include "cli/key_flags.h"

#include "cluster/secrets.h"
#include "cluster/text.h"
#include "fnf/error.h"

namespace fnf::cli {

void refuse_pasted_secret(const std::vector<std::string>& arguments) {
  const std::string subcommand = arguments.empty() ? "" : arguments.front();
  if (subcommand != "clients" && subcommand != "ceremony" && subcommand != "keygen") return;
  std::string line;
  for (const std::string& argument : arguments) line += argument + " ";
  if (!has_secret_heading(line)) return;
  throw Error(
      "the arguments hold a secret key, which must not be shared. `fnf keygen FILE` prints the "
      "public key of the secret in FILE");
}

std::vector<PublicKey> parse_keys(const std::string& flag, const std::vector<std::string>& texts) {
  std::vector<PublicKey> keys;
  for (const std::string& text : texts) {
    const std::optional<PublicKey> key =
        to_array<PublicKey>(from_hex(trim(text)).value_or(Bytes()));
    if (!key) {
      throw Error(key_name(flag, keys.size(), texts.size()) +
                  " is wrong: a client's public key is 64 hex digits, as `fnf keygen` prints it");
    }
    keys.push_back(*key);
  }
  return keys;
}

void require_public_keys(const std::string& flag, const std::vector<PublicKey>& keys,
                         const KnownSecrets& secrets) {
  for (std::size_t at = 0; at < keys.size(); ++at) {
    const std::string name = key_name(flag, at, keys.size());
    secrets.refuse(keys[at], name);
    require_public_key(keys[at], name);
  }
}

std::string key_name(const std::string& flag, std::size_t index, std::size_t count) {
  return (count == 1 ? "the key" : "key " + std::to_string(index + 1)) + " given to " + flag;
}

}  // namespace fnf::cli
