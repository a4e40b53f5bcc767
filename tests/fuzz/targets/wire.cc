#include "protocol/messages/wire.h"

#include "apps/kv.h"
#include "execution/executor.h"
#include "fnf/error.h"
#include "fuzz/targets/targets.h"
#include "net/framing.h"
#include "protocol/verify/receipt.h"
#include "protocol/verify/verifier.h"
#include "support/requests.h"

namespace fnf::fuzz {
namespace {

// These two let the fuzzer past the signatures.
struct AnySignature final : SignatureScheme {
  [[nodiscard]] Signature sign(const SigningKey& /*key*/, ByteView /*message*/) const override {
    return {};
  }
  [[nodiscard]] bool verify(const PublicKey& /*key*/, ByteView /*message*/,
                            const Signature& /*signature*/) const override {
    return true;
  }
};

struct AnyCertificate final : CertificateScheme {
  Bytes sign(ByteView /*message*/) override { return {}; }
  bool verify_share(ByteView /*message*/, const Share& /*share*/) override { return true; }
  std::optional<Bytes> combine(std::span<const Share> /*shares*/) override { return Bytes(); }
  bool verify(std::span<const Claim> claims) override {
    claimed = Bytes(claims[0].message).append(claims[0].certificate);
    return true;
  }
  [[nodiscard]] std::size_t signature_bytes_max() const override { return 48; }

  Bytes claimed;
};

template <class Decode>
void require_round_trip(ByteView frame, Decode decode) {
  const auto message = decode(frame);
  if (message) FNF_INVARIANT(decode(encode(*message).view()).has_value());
}

void decode_frame(ByteView frame) {
  if (const auto message = decode_message(frame))
    FNF_INVARIANT(decode_message(encode(*message).view()) == message);
  require_round_trip(frame, decode_client_message);
  require_round_trip(frame, decode_server_message);
  decode_greeting(frame);
}

// What the certificate of a receipt has to prove, if all else is in order.
std::optional<Bytes> claim_of(ByteView receipt) try {
  constexpr std::size_t kIdentityOffset = 12;
  ByteReader reader(receipt);
  reader.bytes(kIdentityOffset);
  AnyCertificate certificates;
  check_receipt(receipt, reader.array<Digest>(), certificates);
  return certificates.claimed;
} catch (const Error&) {
  return std::nullopt;
}

}  // namespace

void frames(ByteView input) {
  constexpr std::size_t kFrameBytesMax = 1000;
  decode_frame(input);
  net::FrameDecoder decoder;
  while (decoder.feed(input, kFrameBytesMax) == net::FrameDecoder::Status::complete) {
    const Bytes frame = decoder.take();
    FNF_INVARIANT(frame.size() <= kFrameBytesMax);
    decode_frame(frame);
  }
}

// Whatever the verifier accepts can be put in a batch that it accepts, and be executed by kv.
void batches(ByteView input) {
  static const Membership members =
      test_members({.app = "kv", .order = Order::total, .reply_bytes_max = 4 * kKiB});
  const kv::Store application;
  const AnySignature signatures;
  Verifier verifier(members, application, signatures);
  verifier.check(Batch{{}, {}, SharedBytes(Bytes(input))});

  std::vector<Verified<Bundle>> bundles;
  std::uint64_t next = 0;
  for (ByteReader reader(input); !reader.rest().empty() && bundles.size() < 32;) {
    const bool whole = reader.u8() % 2 == 0;
    Bytes bundle(take_piece(reader));
    if (!whole) {
      Bytes requests;
      pack_request(requests, bundle);
      bundle = bundle_body({{kSessionExpiry}, 0, next++, 1}, requests);
      sign_bundles({&bundle, 1}, members.identity, client_key(), signatures);
      patch(bundle, reader);
    }
    auto verdict = verifier.check(SharedBytes(bundle));
    if (auto* good = std::get_if<Verified<Bundle>>(&verdict)) bundles.push_back(*good);
  }
  const Batch batch = *Verifier::assemble({kFirstEpoch, {}, SlotIndex{1}}, {}, bundles);
  ClientKeys clients{1};
  for (const Verified<Bundle>& bundle : bundles) clients.keys.push_back(bundle->client);
  std::ranges::sort(clients.keys);
  FNF_INVARIANT(!std::holds_alternative<Reject>(verifier.check(batch, clients)));
  const std::unique_ptr<StateStore> store = make_memory_store();
  Executor executor(members, application, *store);
  executor.execute(batch);
  executor.flush();
}

// No byte of a receipt can change without changing what must have been signed.
void receipts(ByteView input) {
  const std::optional<Bytes> claim = claim_of(input);
  for (std::size_t at = 0; claim && at < input.size(); at += 1 + input.size() / 64) {
    Bytes altered(input);
    altered[at] ^= 1;
    FNF_INVARIANT(claim_of(altered) != claim);
  }
}

}  // namespace fnf::fuzz
