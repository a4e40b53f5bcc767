// A bundle is a client's signed group of requests: consecutive requests of one session, all for one
// bucket. Clients send bundles, and leaders put them into batches.
//
// A client signs the root of a Merkle tree of many bundles, and each bundle carries its own path to
// that root. So one signature serves bundles for different leaders, and each bundle can still be
// checked alone (rule C1).
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "base/codec.h"
#include "protocol/messages/membership.h"

namespace fnf {

// Tells apart the client objects that share one key. Each draws its own instance at random.
using Instance = ByteArray<16>;

// Identifies a session: one client object's sequence of requests in one bucket. Replicas number a
// session's requests to execute each at most once, as PBFT does with a client's timestamps.
struct SessionId {
  // The last epoch in which the session's requests execute. Replicas then forget it (rule X5).
  Epoch expiry{};
  BucketId bucket{};
  PublicKey client{};
  Instance instance{};

  auto operator<=>(const SessionId&) const = default;
};

// Says which of a session's requests a bundle holds.
struct BundleHead {
  SessionId session;
  // The session's low watermark. The client has received the reply to every request below this
  // number, so replicas may drop those replies.
  std::uint64_t acknowledged = 0;
  std::uint64_t first = 0;  // The first request's number. A session counts from 0.
  std::uint32_t count = 0;

  [[nodiscard]] std::uint64_t end() const { return first + count; }
};

constexpr std::size_t kBundlesPerSignatureMax = 256;
// A bundle is at most this much longer than its packed requests.
constexpr std::size_t kBundleOverheadBytesMax = 512;
// Packing adds at most this many bytes to a request.
constexpr std::size_t kRequestOverheadBytesMax = 5;

// The parts of a parsed bundle. The views point into the parsed bytes, which must outlive them.
struct BundleView {
  BundleHead head;
  ByteView requests;  // Packed. Read them with next_request().
  ByteView body;      // Head and requests: the leaf of the tree that the client signed.
  ByteView proof;     // The rest of the bundle, which holds the four fields below.
  std::uint64_t leaf_index = 0;
  std::uint64_t leaf_count = 0;
  ByteView path;
  Signature signature{};
};

// Splits a bundle into its parts, or returns nothing if its layout is wrong. The packed requests
// and the signature are left for the Verifier to check.
std::optional<BundleView> parse_bundle(ByteView bytes);

// These append one request to a bundle's packed requests, and read the next one back. An empty
// optional is a withdrawn request: the client has given up on it, and sends only its number so that
// later requests are not held up (rule C5).
void pack_request(Bytes& requests, std::optional<ByteView> request);
std::optional<ByteView> next_request(ByteReader& requests);

// Lays out a bundle without its proof, which sign_bundles() adds.
Bytes bundle_body(const BundleHead& head, ByteView requests);

// The bytes that a client signs for a tree of `count` bundles. They include the count, so that
// nobody else can give a bundle a second valid encoding.
Bytes bundles_statement(const Digest& cluster, std::uint64_t count, const Digest& root);

// Signs `bodies`, and turns each into a complete bundle by appending its proof.
void sign_bundles(std::span<Bytes> bodies, const Digest& cluster, const SigningKey& key,
                  const SignatureScheme& scheme);

// The most bytes that the bundles of one batch may take up. The largest request always fits.
std::size_t batch_bytes_limit(const Settings& settings);

}  // namespace fnf
