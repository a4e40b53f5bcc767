#include <gmock/gmock.h>

#include "protocol/messages/wire.h"
#include "support/batches.h"

namespace fnf {
namespace {

constexpr BucketId kBucket{3};
constexpr Slot kSlot{kFirstEpoch, ReplicaId{0}, SlotIndex{1}};

class VerifierTest : public testing::Test {
 protected:
  template <class Subject>
  std::string_view verdict(const Subject& subject) {
    const auto result = verifier.check(subject);
    const auto* reason = std::get_if<Reject>(&result);
    return reason != nullptr ? name(*reason) : "accepted";
  }

  std::string_view verdict(const Draft& draft) { return verdict(sign(members, draft)); }

  std::string_view verdict(const BundleHead& head, ByteView requests) {
    return verdict(sign_body(members, bundle_body(head, requests)));
  }

  // Signs `count` bundles with one call. The first of them is `draft`.
  std::vector<SharedBytes> signed_together(const Draft& draft, std::size_t count) {
    std::vector<Bytes> bodies{draft.body()};
    while (bodies.size() < count) bodies.push_back(Draft{kBucket, bodies.size()}.body());
    sign_bundles(bodies, members.identity, client_key(), signatures);
    return {bodies.begin(), bodies.end()};
  }

  void expect_every_change_refused(const SharedBytes& bundle) {
    ASSERT_EQ(verdict(bundle), "accepted");
    for (std::size_t at = 0; at < bundle.size(); ++at) {
      for (const int flipped : {0x01, 0x07, 0x80}) {
        Bytes changed(bundle.view());
        changed[at] = static_cast<char>(changed[at] ^ flipped);
        EXPECT_NE(verdict(SharedBytes(changed)), "accepted") << "byte " << at << " ^ " << flipped;
      }
      EXPECT_EQ(verdict(SharedBytes(Bytes(bundle.view().substr(0, at)))), "malformed");
    }
    EXPECT_EQ(verdict(SharedBytes(Bytes(bundle.view()) + '\0')), "malformed");
  }

  Membership members = test_members();
  TestApplication application;
  CountingSignatures signatures;
  Verifier verifier{members, application, signatures};
};

TEST_F(VerifierTest, RefusesACountThatDisagreesWithTheRequests) {
  const Draft draft{kBucket, 0, {"a", std::nullopt}};
  BundleHead head = draft.head();
  EXPECT_EQ(verdict(head, draft.requests()), "accepted");
  for (const std::uint32_t count : {0, 1, 3}) {
    head.count = count;
    EXPECT_EQ(verdict(head, draft.requests()), "malformed");
  }
}

TEST_F(VerifierTest, RefusesNumbersThatWrap) {
  EXPECT_EQ(verdict(Draft{kBucket, UINT64_MAX, {"a"}, UINT64_MAX}), "malformed");
}

TEST(Verifier, SpendsNoSignatureOnABatchOfAnUnknownClient) {
  const Membership members = test_members();
  const TestApplication application;
  const CountingSignatures signatures;
  const Batch batch = make_batch(members, {}, {sign(members, {.client = kTestClients})});
  Verifier verifier(members, application, signatures);
  EXPECT_EQ(std::get<Reject>(verifier.check(batch)), Reject::unknown_client);
  EXPECT_EQ(signatures.verified_count, 0);
}

TEST_F(VerifierTest, RefusesAnotherKeysOrClustersSignature) {
  EXPECT_EQ(verdict(sign_body(members, Draft{}.body(), 1)), "bad_signature");
  Membership other = members;
  other.identity = sha256("other cluster");
  EXPECT_EQ(verdict(sign(other, Draft{})), "bad_signature");
}

TEST_F(VerifierTest, RefusesARequestOutsideItsBucket) {
  EXPECT_EQ(verdict(Draft{kBucket}.head(), Draft{BucketId{4}}.requests()), "wrong_bucket");
  EXPECT_EQ(verdict(Draft{BucketId{members.buckets()}, 0, {std::nullopt}}), "wrong_bucket");
  Bytes unroutable;
  pack_request(unroutable, Bytes(1, TestApplication::kUnroutable));
  EXPECT_EQ(verdict(Draft{kBucket}.head(), unroutable), "wrong_bucket");
}

TEST_F(VerifierTest, RefusesNumbersOutsideTheClientsWindow) {
  members.settings.client_window = 4;
  EXPECT_EQ(verdict(Draft{kBucket, 12, {"a", "b"}, 10}), "accepted");
  EXPECT_EQ(verdict(Draft{kBucket, 13, {"a", "b"}, 10}), "outside_client_window");
  EXPECT_EQ(verdict(Draft{kBucket, 9, {"a", "b"}, 10}), "outside_client_window");
}

TEST_F(VerifierTest, RefusesAnOversizedRequest) {
  EXPECT_EQ(verdict(Draft{kBucket, 0, {Bytes(members.settings.request_bytes_max, 'x')}}),
            "oversized_request");
}

TEST_F(VerifierTest, RefusesABundleThatFitsNoBatch) {
  members.settings.batch_requests_max = 2;
  EXPECT_EQ(verdict(Draft{kBucket, 0, {"a", "b", "c"}}), "oversized_batch");
  EXPECT_EQ(verdict(Draft{kBucket, 0, {Bytes(kMiB, 'x'), Bytes(kMiB, 'x')}}), "oversized_batch");
}

TEST_F(VerifierTest, RefusesAnOversizedBatch) {
  const SharedBytes large = sign(members, {kBucket, 0, {Bytes(kMiB, 'x')}});
  EXPECT_EQ(verdict(make_batch(members, kSlot, {large, large})), "oversized_batch");
  members.settings.batch_requests_max = 2;
  EXPECT_EQ(verdict(make_batch(members, kSlot, signed_together({}, 2))), "accepted");
  EXPECT_EQ(verdict(make_batch(members, kSlot, signed_together({}, 3))), "oversized_batch");
}

TEST_F(VerifierTest, RefusesABatchThatItsHeaderDoesNotDescribe) {
  const std::vector<SharedBytes> bundles = signed_together({}, 2);
  std::vector<Batch> changed(5, make_batch(members, kSlot, bundles));
  changed[0].header.digest[31] ^= 1U;
  ++changed[1].header.requests;
  changed[2].header.filled_slots = 0;
  changed[3].cut = {SlotIndex{1}};
  changed[4].bundles = make_batch(members, kSlot, {bundles[1], bundles[0]}).bundles;
  for (const Batch& batch : changed) EXPECT_EQ(verdict(batch), "wrong_digest");
}

TEST_F(VerifierTest, RefusesABatchWithTrailingBytes) {
  Batch batch = make_batch(members, kSlot, signed_together({}, 1));
  batch.bundles = SharedBytes(Bytes(batch.bundles.view()) + "\x05z");
  EXPECT_EQ(verdict(batch), "malformed");
}

TEST_F(VerifierTest, RefusesAnyChangedByteOfABundle) {
  expect_every_change_refused(signed_together({kBucket, 7, {"ab", std::nullopt}, 5}, 2)[0]);
}

// Leaf 0 has the same path in a tree of three leaves as in one of four.
TEST_F(VerifierTest, RefusesAChangedCountOfLeaves) {
  expect_every_change_refused(signed_together({}, 3)[0]);
}

TEST_F(VerifierTest, VerifiesOneSignatureOverManyBundlesOnce) {
  const std::vector<SharedBytes> bundles = signed_together({}, kBundlesPerSignatureMax + 3);
  EXPECT_EQ(signatures.signed_count, 2);
  for (const SharedBytes& bundle : bundles) EXPECT_EQ(verdict(bundle), "accepted");
  EXPECT_EQ(verdict(make_batch(members, kSlot, bundles)), "accepted");
  EXPECT_EQ(signatures.verified_count, 2);
}

TEST_F(VerifierTest, TheLargestRequestFitsABatchAndAFrame) {
  for (const std::size_t limit : {kKiB, Settings{}.request_bytes_max, 16 * kMiB}) {
    members.settings.request_bytes_max = limit;
    members.settings.batch_bytes_max = kKiB;
    const SharedBytes bundle =
        signed_together({kBucket, 0, {Bytes(limit - 1, 'x')}}, kBundlesPerSignatureMax)[0];
    ASSERT_EQ(verdict(bundle), "accepted");
    const Batch batch = make_batch(members, kSlot, {bundle});
    EXPECT_EQ(verdict(batch), "accepted");
    const FrameLimits limits = frame_limits(members);
    EXPECT_LE(encode(Message(batch)).size(), limits.bulk_bytes);
    EXPECT_LE(encode(Message(Forward{kFirstEpoch, true, bundle})).size(), limits.bulk_bytes);
    EXPECT_LE(encode(ClientMessage(Submit{kFirstEpoch, true, {bundle}})).size(),
              limits.from_client_bytes);
  }
}

TEST_F(VerifierTest, ChecksABatchInShortStepsAndNoSignatureOfOneThatIsCertified) {
  std::vector<SharedBytes> bundles;
  for (std::uint64_t number = 0; number < 40; ++number)
    bundles.push_back(sign(members, Draft{kBucket, number, {"a"}, number}));
  const Batch batch = make_batch(members, kSlot, bundles);
  Bytes altered(batch.bundles.view());
  altered.back() ^= 1;  // In the last signature.

  const auto check = [&](const Batch& subject, bool certified) {
    VerifierJob job = CheckBatch{.batch = subject, .certified = certified};
    std::vector<Input> results;
    int steps = 1;
    while (!verifier.step(job, results)) ++steps;
    EXPECT_EQ(steps, 3);
    return std::holds_alternative<Reject>(std::get<BatchChecked>(results.at(0)).result);
  };
  EXPECT_FALSE(check(batch, true));
  EXPECT_TRUE(check({batch.header, {}, SharedBytes(altered)}, true));
  EXPECT_EQ(signatures.verified_count, 0);
  EXPECT_FALSE(check(batch, false));
  EXPECT_EQ(signatures.verified_count, 40);
}

}  // namespace
}  // namespace fnf
