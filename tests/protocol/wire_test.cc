#include "protocol/messages/wire.h"

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <set>

#include "protocol/messages/digests.h"
#include "protocol/messages/results.h"
#include "protocol/messages/routing.h"
#include "support/requests.h"

namespace fnf {
namespace {

using testing::ElementsAre;

Digest filled(std::uint8_t byte) {
  Digest digest;
  digest.fill(byte);
  return digest;
}

Header sample_header() { return {{Epoch{1}, ReplicaId{2}, SlotIndex{3}}, 4, 5, filled(0xdd)}; }
Greeting sample_greeting() { return {filled(0xcc), {{"app", "kv"}, {"\xff", ""}}}; }

EpochCertificate sample_certificate() {
  const Standing standing{1, {2, 3}, true, Epoch{4}, 5, Epoch{6}, 7, 8};
  return {
      {Phase::epoch_commit, sample_header(), "signature"},
      filled(1),
      filled(2),
      {Epoch{7}, ReplicaId{1}, 9, {standing, {}}, {ReplicaId{2}}, {ReplicaId{3}, ReplicaId{0}}}};
}

std::vector<Message> replica_messages() {
  const SharedBytes bytes(Bytes("\0\xff", 2));
  const Header header = sample_header();
  const Certificate prepared{Phase::epoch_prepare, header, "signature"};
  const ClosingValue value{2, {filled(1), filled(2)}};
  const RoundChange locked{Epoch{1}, 3, ReplicaId{2}, Lock{prepared, value, filled(3)}, {4}};
  const RoundChange unlocked{Epoch{1}, 3, ReplicaId{3}, std::nullopt, {5}};
  return {Batch{header, {SlotIndex{0}, SlotIndex{UINT64_MAX}}, bytes},
          Vote{Phase::prepare, header, "\xff share"},
          Certificate{Phase::checkpoint, header, "\xff signature"},
          Heartbeat{Epoch{6}, SlotIndex{7}, {SlotIndex{8}, SlotIndex{0}}},
          Heartbeat{Epoch{6}, SlotIndex{7}, {}, Epoch{2}, Nonce{9}},
          Heartbeat{.offer = Versions{2, 7}, .mark = JournalMark{{Epoch{1}, RecordId{2}}, {3}}},
          Heartbeat{.question = Nonce{4},
                    .answer = MarkAnswer{{5}, JournalMark{{Epoch{6}, RecordId{7}}, {8}}}},
          Heartbeat{.answer = MarkAnswer{{5}, std::nullopt}},
          Heartbeat{.clocks = {1, 0, UINT64_MAX}},
          RisePrepared{Epoch{4}, 2},
          StateMessage{Epoch{3}, FetchOffer{}},
          StateMessage{Epoch{3}, Offer{Offer::Kind::ready, 5, filled(2)}},
          StateMessage{Epoch{3}, FetchChunk{0}},
          StateMessage{Epoch{3}, Chunk{4, SharedBytes("entries"), "path"}},
          StateMessage{Epoch{3}, ResultDigests{{1, 2}}},
          FetchCertificates{header.slot, SlotIndex{9}},
          FetchBatch{header.slot},
          FetchBatch{},
          Forward{Epoch{UINT64_MAX}, false, bytes},
          Forward{Epoch{1}, true, bytes},
          Vote{Phase::epoch_commit, header, "share"},
          EpochChangeRequest{},
          EpochChangeRequest{Epoch{2}},
          EpochChange{Epoch{1},
                      ReplicaId{2},
                      {prepared, prepared},
                      {ReplicaId{3}},
                      {ReplicaId{0}, ReplicaId{1}},
                      {6}},
          FetchEpochChange{Epoch{1}, filled(1)},
          FetchEpochChange{Epoch{1}, std::nullopt},
          locked,
          unlocked,
          NewEpoch{Epoch{1}, 3, value, {locked, unlocked}},
          Closing{Epoch{6}, sample_certificate(), {{header, {header, header}}, {header, {}}}},
          FetchClosing{Epoch{3}}};
}

std::vector<Bytes> sample_frames() {
  std::vector<Bytes> frames{encode(sample_greeting())};
  const auto add = [&](const auto& message) { frames.emplace_back(encode(message).view()); };
  for (const Message& message : replica_messages()) add(message);
  add(ClientMessage(Hello{sample_greeting(), {1}}));
  add(ClientMessage(Submit{Epoch{1}, true, {SharedBytes("one"), SharedBytes("two")}}));
  add(ServerMessage(Replies{{{Epoch{1}, BucketId{2}, 3, "results"}}}));
  add(ClientMessage(Reads{{{1, BucketId{2}, Read::Form::digest, "requests"}}}));
  add(ServerMessage(ReadAnswers{{{1, ReadAnswer::Kind::replies, "replies"}}}));
  add(ServerMessage(EpochNotice{sample_certificate()}));
  return frames;
}

template <class Body>
Body via_client_wire(const Body& body) {
  return std::get<Body>(decode_client_message(encode(ClientMessage(body)).view()).value());
}

template <class Body>
Body via_server_wire(const Body& body) {
  return std::get<Body>(decode_server_message(encode(ServerMessage(body)).view()).value());
}

// Checks that whatever a decoder accepts, it accepts again after that has been re-encoded.
bool decoders_cope_with(ByteView bytes) {
  const auto message = decode_message(bytes);
  const auto from_client = decode_client_message(bytes);
  const auto from_server = decode_server_message(bytes);
  const auto greeting = decode_greeting(bytes);
  return (!message || decode_message(encode(*message).view()) == message) &&
         (!from_client || decode_client_message(encode(*from_client).view())) &&
         (!from_server || decode_server_message(encode(*from_server).view())) &&
         (!greeting || decode_greeting(encode(*greeting)) == greeting);
}

TEST(Wire, EveryReplicaMessageRoundTrips) {
  std::set<std::size_t> kinds;
  for (const Message& message : replica_messages()) {
    EXPECT_TRUE(decode_message(encode(message).view()) == message) << message.index();
    kinds.insert(message.index());
  }
  EXPECT_EQ(kinds.size(), std::variant_size_v<Message>);
}

TEST(Wire, ReadsAndTheirAnswersRoundTripWithinTheirLimits) {
  const std::vector<Read> reads{{UINT64_MAX, BucketId{300}, Read::Form::digest, "\xff"}, {}};
  EXPECT_EQ(via_client_wire(Reads{reads}).reads, reads);
  const std::vector<ReadAnswer> answers{{UINT64_MAX, ReadAnswer::Kind::too_large, "\xff"}, {}};
  EXPECT_EQ(via_server_wire(ReadAnswers{answers}).answers, answers);
  EXPECT_ANY_THROW(via_client_wire(Reads{{{.form = Read::Form{3}}}}));
  EXPECT_ANY_THROW(via_client_wire(Reads{std::vector<Read>(kItemsPerFrameMax + 1)}));
  EXPECT_ANY_THROW(via_server_wire(ReadAnswers{{{.kind = ReadAnswer::Kind{4}}}}));
  EXPECT_ANY_THROW(via_server_wire(ReadAnswers{std::vector<ReadAnswer>(kItemsPerFrameMax + 1)}));
}

TEST(Wire, EveryClientMessageRoundTrips) {
  EXPECT_EQ(decode_greeting(encode(sample_greeting())), sample_greeting());
  const Hello hello = via_client_wire(Hello{sample_greeting(), {1, 2}});
  EXPECT_EQ(hello.greeting, sample_greeting());
  EXPECT_EQ(hello.instance, (Instance{1, 2}));

  const std::vector<SharedBytes> bundles{SharedBytes("one"), SharedBytes(Bytes(300, '\xff'))};
  const Submit submit = via_client_wire(Submit{Epoch{7}, true, bundles});
  EXPECT_EQ(submit.epoch, Epoch{7});
  EXPECT_TRUE(submit.broadcast);
  EXPECT_EQ(submit.bundles, bundles);
  EXPECT_NO_THROW(via_client_wire(StatusQuery{}));
}

TEST(Wire, EveryServerMessageRoundTrips) {
  EXPECT_EQ(via_server_wire(EpochNotice{}).epoch(), kFirstEpoch);
  EXPECT_TRUE(via_server_wire(EpochNotice{sample_certificate()}).certificate ==
              sample_certificate());
  EXPECT_EQ(via_server_wire(Refusal{"no\n"}).reason, printable("no\n"));

  const fnf::Run run = via_server_wire(Replies{{{Epoch{1}, BucketId{2}, 3, "\xff"}}}).runs.at(0);
  EXPECT_EQ(std::tie(run.expiry, run.bucket, run.first, run.results),
            std::tuple(Epoch{1}, BucketId{2}, 3U, "\xff"));

  ReplicaStatus status;
  status.epoch = 1;
  status.primary = 2;
  status.leaders = {{3, 4, true}, {5, 6, false}};
  status.led_requests = 5;
  status.executed_requests = 6;
  status.state_digest = to_hex(view(filled(7)));
  status.rejects = {{"malformed", 8}, {"over_limit", 9}};
  const auto fields = [](const ReplicaStatus& of) {
    std::vector<std::tuple<std::uint32_t, std::uint64_t, bool>> leaders;
    for (const auto& [buckets, quota, benched] : of.leaders)
      leaders.emplace_back(buckets, quota, benched);
    return std::tuple(of.epoch, of.primary, leaders, of.led_requests, of.executed_requests,
                      of.state_digest, of.rejects);
  };
  EXPECT_EQ(fields(via_server_wire(status)), fields(status));
}

TEST(Wire, RefusesUnknownPhasesAndOverlongLists) {
  const auto decodes = [](const Message& message) {
    return decode_message(encode(message).view()).has_value();
  };
  EXPECT_FALSE(decodes(Vote{Phase{0}, sample_header(), "share"}));
  EXPECT_FALSE(decodes(Certificate{Phase{200}, sample_header(), "signature"}));
  EXPECT_FALSE(decodes(Batch{sample_header(), Cut(kReplicasMax + 1), {}}));
  EXPECT_FALSE(decodes(Heartbeat{Epoch{1}, SlotIndex{1}, Cut(kReplicasMax + 1)}));
  EXPECT_FALSE(decodes(Heartbeat{.clocks = std::vector<std::uint64_t>(kReplicasMax + 1)}));
  const Submit submit{Epoch{1}, false, std::vector<SharedBytes>(kItemsPerFrameMax + 1)};
  EXPECT_FALSE(decode_client_message(encode(ClientMessage(submit)).view()));
  const Replies replies{std::vector<fnf::Run>(kItemsPerFrameMax + 1)};
  EXPECT_FALSE(decode_server_message(encode(ServerMessage(replies)).view()));
}

TEST(Wire, RefusesTruncatedFrames) {
  for (const Bytes& frame : sample_frames()) {
    for (std::size_t size = 0; size < frame.size(); ++size) {
      EXPECT_TRUE(decoders_cope_with(frame.substr(0, size)));
      EXPECT_FALSE(decode_message(frame.substr(0, size)));
    }
  }
}

TEST(Wire, CopesWithRandomAndDamagedFrames) {
  const std::vector<Bytes> frames = sample_frames();
  EXPECT_TRUE(rc::check([&](const Bytes& noise) {
    RC_ASSERT(decoders_cope_with(noise));
    RC_ASSERT(!parse_bundle(noise));
    for (Bytes frame : frames) {
      const auto at =
          *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, frame.size()));
      frame[at] = *rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<char>());
      RC_ASSERT(decoders_cope_with(frame));
      RC_ASSERT(decoders_cope_with(frame.insert(at, noise)));
    }
  }));
}

// Signatures and stored state depend on the layouts below, so they must never change.

TEST(Layout, OfStatements) {
  const std::string start = "666e6601" + std::string(64, 'c');
  const std::string header =
      "0000000000000001"
      "00000002"
      "0000000000000003"
      "0000000000000004"
      "0000000000000005" +
      std::string(64, 'd');
  const Digest cluster = filled(0xcc);
  EXPECT_EQ(to_hex(statement(cluster, Phase::prepare, sample_header())), start + "01" + header);
  EXPECT_EQ(to_hex(statement(cluster, Phase::commit, sample_header())), start + "02" + header);
  EXPECT_EQ(to_hex(statement(cluster, Phase::checkpoint, sample_header())), start + "03" + header);
  EXPECT_EQ(to_hex(statement(cluster, Phase::epoch_prepare, sample_header())),
            start + "04" + header);
  EXPECT_EQ(to_hex(statement(cluster, Phase::epoch_commit, sample_header())),
            start + "05" + header);
  const std::string digest(64, 'd');
  EXPECT_EQ(to_hex(statement(cluster, Signed::requests, filled(0xdd))), start + "10" + digest);
  EXPECT_EQ(to_hex(statement(cluster, Signed::epoch_change, filled(0xdd))), start + "11" + digest);
  EXPECT_EQ(to_hex(statement(cluster, Signed::round_change, filled(0xdd))), start + "12" + digest);
}

TEST(Layout, OfAClosingsValueAndSubject) {
  const Digest value = digest_of(ClosingValue{2, {filled(0xaa), filled(0xbb)}});
  EXPECT_EQ(value, sha256(from_hex("0000000000000002" + Bytes(64, 'a') + Bytes(64, 'b')).value()));
  EXPECT_EQ(closing_subject(Epoch{7}, 3, value, filled(0xcc)),
            (Header{{Epoch{7}, ReplicaId{0}, SlotIndex{3}},
                    0,
                    0,
                    sha256({view(value), view(filled(0xcc))})}));
}

TEST(Layout, OfABundle) {
  Bytes requests;
  pack_request(requests, "hi");
  pack_request(requests, std::nullopt);
  pack_request(requests, "");
  const Bytes body =
      bundle_body({{Epoch{1}, BucketId{2}, filled(0xaa), {0xbb}}, 4, 5, 3}, requests);
  EXPECT_EQ(to_hex(body), "01" + std::string("0000000000000001") + "00000002" +
                              std::string(64, 'a') + "bb" + std::string(30, '0') +
                              "0000000000000004" + "0000000000000005" + "00000003" + "05" +
                              "036869" + "00" + "01");

  std::vector<Bytes> bundles{"sibling", body};
  sign_bundles(bundles, filled(0xcc), client_key(), ed25519());
  const ByteView leaf_tag("\0", 1);
  const Digest sibling = sha256({leaf_tag, "sibling"});
  const Digest root = sha256({"\x01", view(sibling), view(sha256({leaf_tag, body}))});
  const Digest tree = sha256({from_hex("0000000000000002").value(), view(root)});
  const Signature signature =
      ed25519().sign(client_key(), statement(filled(0xcc), Signed::requests, tree));
  EXPECT_EQ(to_hex(bundles[1]),
            to_hex(body) + "01" + "02" + "20" + to_hex(view(sibling)) + to_hex(view(signature)));
}

TEST(Layout, OfResults) {
  ResultsWriter writer({{Epoch{5}, ReplicaId{2}, SlotIndex{128}}, 7});
  writer.add(ResultKind::executed, "hi");
  writer.add(ResultKind::failed, "!");
  writer.add(ResultKind::withdrawn, "");
  EXPECT_EQ(to_hex(std::move(writer).finish(true)),
            std::string("00000003") + "01" + "0502800107" + "00026869" + "010121" + "0200");
}

class KeyedApplication final : public Application {
 public:
  [[nodiscard]] std::string name() const override { return "test"; }
  [[nodiscard]] std::string execute(const Request& /*request*/, State& /*state*/) const override {
    return {};
  }
  [[nodiscard]] std::optional<Partition> partition(std::string_view request) const override {
    return Partition::by_key(request);
  }
};

TEST(Layout, OfBucketHashes) {
  const auto buckets_of = [](ByteView key) {
    std::vector<std::uint32_t> buckets;
    for (const std::uint8_t replicas : ByteArray<3>{4, 7, 255}) {
      const Membership members = test_members({.buckets_per_replica = 4}, replicas);
      buckets.push_back(raw(bucket_of(members, KeyedApplication(), key, {}, {}).value()));
    }
    return buckets;
  };
  EXPECT_THAT(buckets_of(""), ElementsAre(8, 14, 531));
  EXPECT_THAT(buckets_of("a"), ElementsAre(8, 14, 520));
  EXPECT_THAT(buckets_of("b"), ElementsAre(4, 8, 295));
  EXPECT_THAT(buckets_of("user:1000"), ElementsAre(10, 18, 691));
  EXPECT_THAT(buckets_of("\xff\x80"), ElementsAre(3, 5, 203));
}

}  // namespace
}  // namespace fnf
