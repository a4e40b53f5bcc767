#pragma once

#include <gmock/gmock.h>

#include "client/client_core.h"
#include "protocol/messages/digests.h"
#include "protocol/messages/results.h"
#include "protocol/messages/wire.h"
#include "protocol/schedule/schedule.h"
#include "protocol/verify/verifier.h"
#include "support/signer.h"

namespace fnf {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

constexpr BucketId kOne{1};
constexpr BucketId kTwo{2};

// A bundle that the client sent.
struct Seen {
  ReplicaId to{};
  bool broadcast = false;
  BundleHead head;
  std::string texts;  // Of its requests, joined, with "-" for a withdrawn one.
  Epoch epoch{};
};

// A ClientCore, with the test in the place of the replicas.
class Caller {
 public:
  explicit Caller(Settings settings = {}, std::uint32_t serving = 4, std::uint8_t replicas = 4,
                  Versions first_versions = {})
      : members(test_members(std::move(settings), replicas, first_versions)) {
    for (std::uint32_t id = 0; id < serving; ++id) connect(ReplicaId{id});
  }

  const Membership members;
  TestApplication application;
  CountingSignatures signatures;
  const BlsDealing dealing = bls_deal(members.size(), members.quorum());
  CountingScheme certificates{dealing, ReplicaId{0}};
  ClientCore core{
      {members, {members.identity, {}}, application, signatures, certificates, client_key(), {7}}};
  const Duration retry_interval = members.progress_timeout() / 4;
  std::vector<Result> results;
  std::map<ReplicaId, std::vector<Read>> reads;  // All that the client has sent.
  int hellos = 0;

  [[nodiscard]] ReplicaId leader(BucketId bucket = kOne) const {
    return first_configuration(members).owner(bucket);
  }

  void connect(ReplicaId replica) {
    core.on_connected(replica);
    tell(replica, EpochNotice{});
  }

  void tell(ReplicaId from, const ServerMessage& message) {
    core.on_frame(now_, from, encode(message).view());
  }

  // Of an epoch in which `owner` leads every bucket.
  [[nodiscard]] EpochNotice notice(std::uint64_t epoch, ReplicaId owner = ReplicaId{3}) const {
    EpochCertificate proof{.configuration = first_configuration(members)};
    proof.configuration.epoch = Epoch{epoch};
    proof.configuration.owners.assign(members.buckets(), owner);
    proof.commit =
        certify(members, dealing, Phase::epoch_commit,
                closing_subject(Epoch{epoch - 1}, 0, {}, outcome_digest({}, proof.configuration)));
    return {proof};
  }

  std::vector<Seen> announce(const std::vector<std::uint32_t>& replicas,
                             const EpochNotice& notice) {
    for (const std::uint32_t id : replicas) tell(ReplicaId{id}, notice);
    return step();
  }

  void submit_raw(Bytes request, Duration timeout = 1h) {
    core.submit({std::move(request),
                 [this](Result result) { results.push_back(std::move(result)); }, now_ + timeout});
  }

  void submit_call(Call call, Duration timeout = 1h) {
    call.done = [this](Result result) { results.push_back(std::move(result)); };
    call.deadline = now_ + timeout;
    core.submit(std::move(call));
  }

  void submit(ByteView text, BucketId bucket = kOne, Duration timeout = 1h) {
    submit_raw(request_for(bucket, text), timeout);
  }

  std::vector<Seen> send(ByteView text, BucketId bucket = kOne, Duration timeout = 1h) {
    submit(text, bucket, timeout);
    return step();
  }

  // Lets time pass, runs the callbacks that are due, and returns the bundles that leave.
  std::vector<Seen> step(Duration elapsed = {}) {
    now_ += elapsed;
    ClientEffects effects = core.take_effects(now_);
    for (Completion& completion : effects.completions) completion.done(completion.result);
    std::vector<Seen> seen;
    for (const auto& [to, bytes] : effects.frames) {
      EXPECT_LE(bytes.size(), frame_limits(members).from_client_bytes);
      const ClientMessage message = decode_client_message(bytes.view()).value();
      if (std::holds_alternative<Hello>(message)) ++hellos;
      if (const auto* all = std::get_if<Reads>(&message))
        reads[to].insert(reads[to].end(), all->reads.begin(), all->reads.end());
      if (const auto* submit = std::get_if<Submit>(&message)) {
        for (const auto& bundle : submit->bundles) seen.push_back(read(to, *submit, bundle));
      }
    }
    return seen;
  }

  [[nodiscard]] Run run(std::uint64_t first, const std::vector<Bytes>& replies,
                        bool held_back = false, ResultKind kind = ResultKind::executed) const {
    ResultsWriter writer;
    for (const Bytes& reply : replies) writer.add(kind, reply);
    return {expiry_, kOne, first, std::move(writer).finish(held_back)};
  }

  std::vector<Seen> answer(const std::vector<std::uint32_t>& replicas, const Run& run) {
    for (const std::uint32_t id : replicas) tell(ReplicaId{id}, Replies{{run}});
    return step();
  }

  // Has f+1 replicas answer every request of a bundle.
  std::vector<Seen> execute(const Seen& seen) {
    Run all = run(seen.head.first, std::vector<Bytes>(seen.head.count, "done"));
    all.bucket = seen.head.session.bucket;
    return answer({0, 1}, all);
  }

  [[nodiscard]] std::vector<std::string> replies() const {
    std::vector<std::string> all;
    for (const Result& result : results) all.push_back(result.ok() ? result.reply : "not ok");
    return all;
  }

 private:
  Seen read(ReplicaId to, const Submit& submit, const SharedBytes& bytes) {
    EXPECT_TRUE(std::holds_alternative<Verified<Bundle>>(verifier_.check(bytes)));
    const BundleView bundle = parse_bundle(bytes.view()).value();
    expiry_ = bundle.head.session.expiry;
    Seen seen{to, submit.broadcast, bundle.head, {}, submit.epoch};
    for (ByteReader requests(bundle.requests); !requests.finished();) {
      const std::optional<ByteView> request = next_request(requests);
      seen.texts += request ? request->substr(1) : "-";
    }
    return seen;
  }

  Verifier verifier_{members, application, ed25519()};
  Instant now_{1h};
  Epoch expiry_{};
};

inline auto bundle(std::uint64_t first, const std::string& texts, std::uint64_t acknowledged = 0) {
  return testing::ResultOf(
      [](const Seen& seen) {
        return std::tuple(seen.head.first, seen.texts, seen.head.acknowledged);
      },
      std::tuple(first, texts, acknowledged));
}

inline auto ended(Outcome outcome, const std::string& cause) {
  return testing::AllOf(testing::Field(&Result::outcome, outcome),
                        testing::Field(&Result::error, HasSubstr(cause)));
}

}  // namespace fnf
