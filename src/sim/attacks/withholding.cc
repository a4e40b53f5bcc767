// Attacks that withhold messages.
#include "sim/attacks/attacks.h"

namespace fnf::sim {
namespace {

class Silence final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId /*to*/, Message& /*message*/) override { return traitor_.fire(); }
  // The engine then has nothing to execute, so it sends no replies to clients either.
  bool on_receive(ReplicaId /*from*/, const Message& /*message*/) override { return false; }
  bool on_submit(const Submit& /*submit*/) override { return false; }
};

// Casts no vote in any correct leader's lane. This is not counted as an attack in the report.
class Abstention final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId /*to*/, Message& message) override {
    const auto* vote = std::get_if<Vote>(&message);
    return vote == nullptr || is_epoch_change(vote->phase);
  }
};

// Lets its slots be prepared, up to the high watermark, but withholds their commit certificates. It
// takes no part in epoch changes, because its EPOCH-CHANGE would reveal those certificates.
class Hanging final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId /*to*/, Message& message) override {
    if (const auto* certificate = std::get_if<Certificate>(&message)) {
      return certificate->phase == Phase::prepare || traitor_.fire();
    }
    return std::holds_alternative<Batch>(message) || std::holds_alternative<Heartbeat>(message);
  }
};

// Sends no batches or certificates to the correct replicas that its quorums can do without, so that
// they have to fetch them from others. It answers no reads, so that readers need those replicas.
class Starving final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId to, Message& message) override {
    if (!plot_.is_spare(to)) return true;
    if (auto* heartbeat = std::get_if<Heartbeat>(&message)) {
      heartbeat->proposed = {};
      heartbeat->committed.assign(heartbeat->committed.size(), {});
    }
    const bool of_a_lane =
        std::holds_alternative<Batch>(message) || std::holds_alternative<Certificate>(message);
    return !of_a_lane || traitor_.fire();
  }

  void on_read_answers(ReadAnswers& all) override { all.answers.clear(); }
};

// Sends each batch to a different bare quorum, and answers no fetch. So no correct replica has all
// of the lane, and one that lacks a batch cannot tell who has it.
class Scattering final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId to, Message& message) override {
    const auto* batch = std::get_if<Batch>(&message);
    if (batch == nullptr) return true;
    const auto place = std::ranges::find(plot_.correct, to) - plot_.correct.begin();
    const std::size_t turn = (place + raw(batch->header.slot.index)) % plot_.correct.size();
    return !plot_.is_spare(plot_.correct[turn]) || traitor_.fire();
  }

  bool on_receive(ReplicaId /*from*/, const Message& message) override {
    return !std::holds_alternative<FetchBatch>(message);
  }
};

// Shows its commit certificates only to the primary, whose cuts then cover slots that the others
// cannot execute.
class PrivateCommits final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId to, Message& message) override {
    const auto* certificate = std::get_if<Certificate>(&message);
    return certificate == nullptr || certificate->phase != Phase::commit ||
           to == traitor_.configuration.primary || traitor_.fire();
  }
};

class Staleness final : public Attack {
 public:
  using Attack::Attack;

  void on_read_answers(ReadAnswers& all) override { make_stale(all); }
};

// Drops the bundles of every second client key, whether the client or a peer sends them.
class Censorship final : public Attack {
 public:
  using Attack::Attack;

  bool on_submit(const Submit& submit) override { return allows(submit.bundles.front()); }

  bool on_receive(ReplicaId /*from*/, const Message& message) override {
    const auto* forward = std::get_if<Forward>(&message);
    return forward == nullptr || allows(forward->bundle);
  }

 private:
  bool allows(const SharedBytes& bytes) {
    const std::optional<BundleView> bundle = parse_bundle(bytes.view());
    const std::vector<PublicKey>& clients = plot_.members.clients;
    for (std::size_t i = 0; bundle && i < clients.size(); i += 2) {
      if (clients[i] == bundle->head.session.client) return traitor_.fire();
    }
    return true;
  }
};

}  // namespace

void make_stale(ReadAnswers& all) {
  for (ReadAnswer& answer : all.answers) {
    if (answer.kind != ReadAnswer::Kind::replies) continue;
    Bytes stale;
    for (ByteReader replies(answer.body); !replies.finished();) {
      ByteReader reply(replies.sized());
      Bytes older;
      ByteWriter(older).u64(std::max<std::uint64_t>(reply.u64(), 1) - 1).bytes(reply.rest());
      ByteWriter(stale).sized(older);
    }
    answer.body = std::move(stale);
  }
}

const MakeAttack make_silence = make_attack<Silence>;
const MakeAttack make_abstention = make_attack<Abstention>;
const MakeAttack make_hanging = make_attack<Hanging>;
const MakeAttack make_starving = make_attack<Starving>;
const MakeAttack make_scattering = make_attack<Scattering>;
const MakeAttack make_private_commits = make_attack<PrivateCommits>;
const MakeAttack make_staleness = make_attack<Staleness>;
const MakeAttack make_censorship = make_attack<Censorship>;

}  // namespace fnf::sim
