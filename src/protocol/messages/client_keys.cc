#include "protocol/messages/client_keys.h"

#include <set>

#include "base/codec.h"
#include "protocol/messages/statement.h"

namespace fnf {
namespace {

void write_keys(ByteWriter& out, const std::vector<PublicKey>& keys) {
  out.varint(keys.size());
  for (const PublicKey& key : keys) out.bytes(view(key));
}

std::vector<PublicKey> read_keys(ByteReader& in) {
  std::vector<PublicKey> keys;
  for (std::uint64_t left = in.varint(); left > 0 && in.ok(); --left)
    keys.push_back(in.array<PublicKey>());
  return keys;
}

Bytes encode_terms(const KeyChange& change) {
  Bytes bytes;
  ByteWriter out(bytes);
  out.u64(change.number);
  write_keys(out, change.added);
  write_keys(out, change.revoked);
  return bytes;
}

bool ascends(const std::vector<PublicKey>& keys) {
  return std::ranges::adjacent_find(keys, std::greater_equal()) == keys.end();
}

}  // namespace

Bytes statement(const Digest& cluster, const KeyChange& change) {
  return statement(cluster, Signed::key_change, sha256(encode_terms(change)));
}

bool is_complete(const Membership& members, const KeyChange& change) {
  const auto& approvals = change.approvals;
  return change.added.size() + change.revoked.size() <= kKeysPerChangeMax &&
         ascends(change.added) && ascends(change.revoked) &&
         approvals.size() == members.weak_quorum() && members.contains(approvals.back().signer) &&
         std::ranges::adjacent_find(approvals, std::greater_equal(),
                                    &KeyChange::Approval::signer) == approvals.end();
}

Bytes encode(const KeyChange& change) {
  Bytes bytes = encode_terms(change);
  for (const auto& [signer, signature] : change.approvals)
    ByteWriter(bytes).u32(raw(signer)).bytes(view(signature));
  return bytes;
}

std::optional<KeyChange> decode_key_change(ByteView bytes) {
  ByteReader in(bytes);
  KeyChange change{in.u64(), read_keys(in), read_keys(in)};
  while (!in.rest().empty())
    change.approvals.push_back({ReplicaId{in.u32()}, in.array<Signature>()});
  return in.ok() ? std::optional(change) : std::nullopt;
}

ClientKeys ClientKeys::after(const Membership& members, const KeyChange& change) const {
  std::set<PublicKey> next(list(members).begin(), list(members).end());
  for (const PublicKey& key : change.revoked) next.erase(key);
  for (const PublicKey& key : change.added) {
    if (next.size() < kClientKeysMax && !std::ranges::binary_search(change.revoked, key))
      next.insert(key);
  }
  return {change.number, {next.begin(), next.end()}};
}

Bytes encode(const ClientKeys& clients) {
  Bytes bytes;
  if (clients == ClientKeys()) return bytes;
  ByteWriter out(bytes);
  out.u64(clients.changes);
  write_keys(out, clients.keys);
  return bytes;
}

std::optional<ClientKeys> decode_client_keys(ByteView bytes) {
  if (bytes.empty()) return ClientKeys();
  ByteReader in(bytes);
  ClientKeys clients{in.u64(), read_keys(in)};
  return in.finished() ? std::optional(clients) : std::nullopt;
}

}  // namespace fnf
