#include "protocol/messages/bundle.h"

#include <algorithm>

#include "crypto/merkle.h"
#include "protocol/messages/statement.h"

namespace fnf {
namespace {

constexpr std::uint8_t kBundleVersion = 1;

void sign_together(std::span<Bytes> bodies, const Digest& cluster, const SigningKey& key,
                   const SignatureScheme& scheme) {
  std::vector<Digest> leaves;
  leaves.reserve(bodies.size());
  for (const Bytes& body : bodies) leaves.push_back(merkle_leaf(body));
  const MerkleTree tree(std::move(leaves));
  const Signature signature =
      scheme.sign(key, bundles_statement(cluster, bodies.size(), tree.root()));
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    ByteWriter(bodies[i])
        .varint(i)
        .varint(bodies.size())
        .sized(tree.path(i))
        .bytes(view(signature));
  }
}

}  // namespace

std::optional<BundleView> parse_bundle(ByteView bytes) {
  ByteReader reader(bytes);
  if (reader.u8() != kBundleVersion) return std::nullopt;
  BundleView bundle;
  bundle.head.session.expiry = Epoch{reader.u64()};
  bundle.head.session.bucket = BucketId{reader.u32()};
  bundle.head.session.client = reader.array<PublicKey>();
  bundle.head.session.instance = reader.array<Instance>();
  bundle.head.acknowledged = reader.u64();
  bundle.head.first = reader.u64();
  bundle.head.count = reader.u32();
  bundle.requests = reader.sized();
  bundle.proof = reader.rest();
  bundle.body = bytes.substr(0, bytes.size() - bundle.proof.size());
  bundle.leaf_index = reader.varint();
  bundle.leaf_count = reader.varint();
  bundle.path = reader.sized();
  bundle.signature = reader.array<Signature>();
  const bool numbered = bundle.head.end() > bundle.head.first;
  if (!reader.finished() || !numbered || bundle.leaf_count > kBundlesPerSignatureMax) {
    return std::nullopt;
  }
  return bundle;
}

void pack_request(Bytes& requests, std::optional<ByteView> request) {
  ByteWriter writer(requests);
  if (request) {
    writer.varint(request->size() + 1).bytes(*request);
  } else {
    writer.varint(0);
  }
}

std::optional<ByteView> next_request(ByteReader& requests) {
  const std::uint64_t size_plus_one = requests.varint();
  if (size_plus_one == 0) return std::nullopt;
  return requests.bytes(size_plus_one - 1);
}

Bytes bundle_body(const BundleHead& head, ByteView requests) {
  Bytes body;
  body.reserve(requests.size() + kBundleOverheadBytesMax);
  ByteWriter(body)
      .u8(kBundleVersion)
      .u64(raw(head.session.expiry))
      .u32(raw(head.session.bucket))
      .bytes(view(head.session.client))
      .bytes(view(head.session.instance))
      .u64(head.acknowledged)
      .u64(head.first)
      .u32(head.count)
      .sized(requests);
  return body;
}

Bytes bundles_statement(const Digest& cluster, std::uint64_t count, const Digest& root) {
  Bytes tree;
  ByteWriter(tree).u64(count).bytes(view(root));
  return statement(cluster, Signed::requests, sha256(tree));
}

void sign_bundles(std::span<Bytes> bodies, const Digest& cluster, const SigningKey& key,
                  const SignatureScheme& scheme) {
  while (!bodies.empty()) {
    const std::size_t count = std::min(bodies.size(), kBundlesPerSignatureMax);
    sign_together(bodies.first(count), cluster, key, scheme);
    bodies = bodies.subspan(count);
  }
}

std::size_t batch_bytes_limit(const Settings& settings) {
  return std::max(settings.batch_bytes_max, settings.request_bytes_max + kRequestOverheadBytesMax) +
         kBundleOverheadBytesMax;
}

}  // namespace fnf
