#include "node/key_watch.h"

#include "fnf/error.h"

namespace fnf {
namespace {

std::string name_some(const std::vector<PublicKey>& keys) {
  constexpr std::size_t kNamedMax = 8;
  std::string text;
  for (std::size_t at = 0; at < std::min(keys.size(), kNamedMax); ++at)
    text += " " + to_hex(view(keys[at]));
  if (keys.size() > kNamedMax) text += " and " + std::to_string(keys.size() - kNamedMax) + " more";
  return text;
}

}  // namespace

KeyWatch::KeyWatch(const ClusterDescription& cluster, const std::filesystem::path& home,
                   NodeLog& log, Telemetry& telemetry)
    : log_(log),
      telemetry_(telemetry),
      revoked_(home.empty() ? home : home / "revoked-keys", cluster.identity, cluster.clients) {
  try {
    revoked_.load();
  } catch (const Error& error) {
    log_.warn("key record lost",
              std::string("starting a new record of revoked keys: ") + error.what());
  }
}

void KeyWatch::check(const ReplicaStatus& status) {
  // A replica that has lost its data knows only the first keys until it has rejoined.
  if (status.forgotten) return;
  const bool changed = std::exchange(checked_changes_, status.key_changes) != status.key_changes;
  revoked_.observe(status);
  try {
    revoked_.save();
  } catch (const Error& error) {
    if (changed)
      log_.warn("key record", std::string("cannot record the revoked keys: ") + error.what());
  }
  const std::vector<PublicKey> revived = revoked_.revived();
  telemetry_.on_revived_keys(revived.size());
  if (!revived.empty()) {
    log_.warn("revived keys",
              "client keys that had been revoked are authorized again, as happens when a backup "
              "is restored. Revoke them again with `fnf clients`:" +
                  name_some(revived));
  }
  if (changed) warn_of_invalid_keys(status);
}

// The warning does not quote the keys, because they may be secrets.
void KeyWatch::warn_of_invalid_keys(const ReplicaStatus& status) {
  const auto valid = [](const std::string& key) {
    return is_valid_public_key(to_array<PublicKey>(key).value());
  };
  if (std::ranges::all_of(status.clients, valid)) return;
  log_.warn("invalid keys",
            "an authorized client key is not a valid Ed25519 public key. `fnf clients list` shows "
            "which: revoke it");
}

}  // namespace fnf
