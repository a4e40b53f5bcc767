// A bundle is a run of one session's requests for one bucket: the unit that clients send and that
// batches hold. One signature covers a Merkle tree of bundles, so that each travels alone (rule
// C1).
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/codec.h"
#include "protocol/messages/membership.h"

namespace fnf {

// Drawn at random by each client object, so that any number of them can share a key.
using Instance = ByteArray<16>;

struct SessionId {
  Epoch expiry{};  // The last epoch in which its requests execute.
  BucketId bucket{};
  PublicKey client{};
  Instance instance{};

  auto operator<=>(const SessionId&) const = default;
};

struct BundleHead {
  SessionId session;
  // The session's low watermark: the client has the reply to every number below it.
  std::uint64_t acknowledged = 0;
  std::uint64_t first = 0;  // The first request's number. A session counts from 0.
  std::uint32_t count = 0;

  [[nodiscard]] std::uint64_t end() const { return first + count; }
};

constexpr std::size_t kBundlesPerSignatureMax = 256;
// No bundle is longer than its packed requests by more than this.
constexpr std::size_t kBundleOverheadBytesMax = 512;
// Nor does packing lengthen a request by more than this.
constexpr std::size_t kRequestOverheadBytesMax = 5;

// A bundle's parts. The views point into the bytes that were parsed.
struct BundleView {
  BundleHead head;
  ByteView requests;  // Packed: see next_request().
  ByteView body;      // Head and requests: the leaf of the tree that the client signed.
  ByteView proof;     // The rest of the bundle, which holds the four fields below.
  std::uint64_t leaf_index = 0;
  std::uint64_t leaf_count = 0;
  ByteView path;
  Signature signature{};
};

// Checks the layout, but not the packed requests or the signature.
std::optional<BundleView> parse_bundle(ByteView bytes);

// An empty optional is a withdrawn request, which only uses up its number (rule C5).
void pack_request(Bytes& requests, std::optional<ByteView> request);
std::optional<ByteView> next_request(ByteReader& requests);

Bytes bundle_body(const BundleHead& head, ByteView requests);

// What a client signs. The count is in it so that nobody else can give a bundle another form.
Bytes bundles_statement(const Digest& cluster, std::uint64_t count, const Digest& root);

// Makes bundles of `bodies` by appending a proof to each.
void sign_bundles(std::span<Bytes> bodies, const Digest& cluster, const SigningKey& key,
                  const SignatureScheme& scheme);

// The most that the bundles of one batch can take up.
std::size_t batch_bytes_limit(const Settings& settings);

}  // namespace fnf
