#include "node/revoked_keys.h"

#include "ceremony/paper.h"
#include "cluster/files.h"

namespace fnf {
namespace {

constexpr std::string_view kRevokedKeysKind = "revoked-keys";
constexpr std::size_t kRevokedKeysMax = 4096;

}  // namespace

RevokedKeys::RevokedKeys(std::filesystem::path file, const Digest& cluster,
                         const std::vector<PublicKey>& first_keys)
    : file_(std::move(file)),
      cluster_(cluster),
      record_{.authorized = {first_keys.begin(), first_keys.end()}} {}

void RevokedKeys::load() {
  if (!name_is_taken(file_)) return;
  const ceremony::Paper paper = ceremony::Paper::read(file_);
  ceremony::PaperReader in(paper, kRevokedKeysKind);
  if (in.array<Digest>("cluster") != cluster_) in.fail("it is for another cluster");
  Record record{in.number("changes", UINT64_MAX)};
  while (in.at("authorized")) record.authorized.insert(in.array<PublicKey>("authorized"));
  while (in.at("revoked")) record.revoked.push_back(in.array<PublicKey>("revoked"));
  in.finish();
  record_ = std::move(record);
}

void RevokedKeys::observe(const ReplicaStatus& status) {
  if (status.key_changes == record_.changes) return;
  std::set<PublicKey> now;
  for (const std::string& key : status.clients) now.insert(to_array<PublicKey>(key).value());

  // If the count of changes has fallen, a backup was restored, and nobody meant to add or revoke a
  // key.
  if (status.key_changes > record_.changes) {
    std::erase_if(record_.revoked, [&](const PublicKey& key) {
      return now.contains(key) != record_.authorized.contains(key);
    });
    std::ranges::set_difference(record_.authorized, now, std::back_inserter(record_.revoked));
    while (record_.revoked.size() > kRevokedKeysMax) record_.revoked.pop_front();
  }
  record_.changes = status.key_changes;
  record_.authorized = std::move(now);
  saved_ = false;
}

void RevokedKeys::save() {
  if (saved_ || file_.empty()) return;
  ceremony::PaperWriter out(kRevokedKeysKind);
  out.hex("cluster", view(cluster_)).number("changes", record_.changes);
  for (const PublicKey& key : record_.authorized) out.hex("authorized", view(key));
  for (const PublicKey& key : record_.revoked) out.hex("revoked", view(key));
  replace_file(file_, out.str());
  saved_ = true;
}

std::vector<PublicKey> RevokedKeys::revived() const {
  std::vector<PublicKey> keys;
  std::ranges::copy_if(record_.revoked, std::back_inserter(keys),
                       [&](const PublicKey& key) { return record_.authorized.contains(key); });
  return keys;
}

}  // namespace fnf
