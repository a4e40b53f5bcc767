#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <memory>
#include <vector>

#include "protocol/replica.h"
#include "support/batches.h"
#include "support/signer.h"

namespace fnf {

struct Envelope {
  ReplicaId from{};
  ReplicaId to{};
  Message message;
};

template <class Body>
bool is(const Envelope& envelope) {
  return std::holds_alternative<Body>(envelope.message);
}

template <class Body>
bool is(const Envelope& envelope, Phase phase) {
  return is<Body>(envelope) && std::get<Body>(envelope.message).phase == phase;
}

// Four replica cores. The test decides which messages arrive, when journals sync, and the time.
class HandCluster {
 public:
  struct Node {
    Node(const Membership& members, const Application& application, const BlsDealing& dealing,
         ReplicaId self)
        : id(self),
          replica(std::make_unique<Replica>(members, self, Instant())),
          verifier(members, application, ed25519()),
          signer(members, dealing, self) {
      replica->end_replay();
    }

    [[nodiscard]] std::ptrdiff_t rejected(Reject reason) const {
      return std::count(rejects.begin(), rejects.end(), reason);
    }

    [[nodiscard]] Epoch epoch() const { return replica->configuration().epoch; }

    ReplicaId id;
    std::unique_ptr<Replica> replica;
    Verifier verifier;
    Signer signer;

    bool crashed = false;  // Then its inputs, ticks included, are lost.
    bool syncs = true;     // Otherwise the journal waits for sync().
    bool executes = true;  // Otherwise the backlog only grows.
    // For its next restart.
    UpgradeOptions upgrades;
    bool guards_journal = false;

    std::vector<Input> inputs;
    std::vector<Message> journal;
    std::size_t durable = 0;
    std::vector<CommittedSlot> committed;
    std::vector<Committed> for_execution;  // Those slots, and the ends of epochs.
    std::vector<Reject> rejects;
    std::vector<AnswerReads> reads;
    int verifier_jobs = 0;
    Upkeep upkeep;  // The latest.
  };

  explicit HandCluster(Settings settings = {}, Versions first_versions = {})
      : members(test_members(std::move(settings), 4, first_versions)),
        dealing(bls_deal(members.size(), members.quorum())) {
    for (std::uint32_t id = 0; id < members.size(); ++id) {
      nodes.emplace_back(members, application_, dealing, ReplicaId{id});
    }
  }

  const Membership members;
  const BlsDealing dealing;
  std::deque<Node> nodes;
  std::vector<std::pair<ReplicaId, Event>> events;
  std::vector<Envelope> sent;  // Lost ones too.
  std::function<bool(const Envelope&)> loses = [](const Envelope& /*envelope*/) { return false; };

  Node& operator[](ReplicaId id) { return nodes.at(raw(id)); }

  [[nodiscard]] BucketId bucket_of(ReplicaId leader) const {
    return bucket_led_by(nodes.at(raw(leader)).replica->configuration(), leader);
  }

  // A batch of one request, as `leader` might propose it.
  [[nodiscard]] Batch batch(ReplicaId leader, std::uint64_t index, Bytes text = "a") const {
    return make_batch(members, {kFirstEpoch, leader, SlotIndex{index}},
                      {sign(members, {bucket_of(leader), 0, {std::move(text)}})});
  }

  void submit(ReplicaId to, const Draft& draft, bool broadcast = false) {
    CheckBundles job;
    job.bundles = {sign(members, draft)};
    job.origin = {broadcast ? Origin::Kind::broadcast : Origin::Kind::client,
                  (*this)[to].replica->configuration().epoch};
    (*this)[to].verifier.run(std::move(job), (*this)[to].inputs);
    settle();
  }

  // Hands `leader` one new request after another.
  void request(ReplicaId leader, int count = 1, const Bytes& text = "a", std::uint8_t client = 0) {
    for (int i = 0; i < count; ++i, ++next_number_) {
      submit(leader, {bucket_of(leader), next_number_, {text}, next_number_, client});
    }
  }

  // Delivers a message, whatever `loses` says.
  void inject(ReplicaId from, ReplicaId to, Message message, Permit permit = {}) {
    step(to, Received{from, std::move(message), 0, std::move(permit)});
  }

  void step(ReplicaId id, Input input) {
    (*this)[id].inputs.push_back(std::move(input));
    settle();
  }

  // Starts a replica again, from its durable records from `first` on.
  void restart(ReplicaId id, Epoch executed = kFirstEpoch,
               std::optional<Nonce> nonce = std::nullopt, RecordId first = RecordId{1}) {
    Node& node = (*this)[id];
    std::optional<Nonce> start;
    if (node.guards_journal) start = Nonce{++starts_, 1};
    node.replica =
        std::make_unique<Replica>(members, id, now_, Start{executed, nonce, node.upgrades, start});
    node.journal.resize(node.durable);
    for (RecordId record = first; raw(record) <= node.durable; ++record) {
      node.replica->replay(synced_to(raw(record)), node.journal[raw(record) - 1]);
    }
    node.replica->end_replay();
    node.inputs.clear();
    node.committed.clear();
    step(id, Tick{});
  }

  void wipe(ReplicaId id, const Nonce& nonce) {
    (*this)[id].durable = 0;
    restart(id, kFirstEpoch, nonce);
  }

  void sync(ReplicaId id) {
    sync((*this)[id]);
    settle();
  }

  void tick(int count = 1) {
    for (int i = 0; i < count; ++i) {
      now_ += Replica::tick_interval(members);
      for (Node& node : nodes) node.inputs.emplace_back(Tick{});
      settle();
    }
  }

  [[nodiscard]] Duration elapsed() const { return now_.time_since_epoch(); }

  // What one replica has sent another, of one kind.
  template <class Body, class... OptionalPhase>
  [[nodiscard]] std::vector<Body> between(ReplicaId from, ReplicaId to,
                                          OptionalPhase... phase) const {
    std::vector<Body> bodies;
    for (const Envelope& envelope : sent) {
      if (envelope.from == from && envelope.to == to && is<Body>(envelope, phase...)) {
        bodies.push_back(std::get<Body>(envelope.message));
      }
    }
    return bodies;
  }

  // How many slots each replica has committed.
  [[nodiscard]] std::vector<std::size_t> commits() const {
    std::vector<std::size_t> counts;
    for (const Node& node : nodes) counts.push_back(node.committed.size());
    return counts;
  }

 private:
  void settle() {
    for (bool busy = true; busy;) {
      busy = false;
      for (Node& node : nodes) {
        if (node.crashed) node.inputs.clear();
        if (node.inputs.empty()) continue;
        busy = true;
        for (Input& input : std::exchange(node.inputs, {})) {
          node.replica->step(now_, std::move(input));
        }
        perform(node, node.replica->take_effects(now_));
      }
    }
  }

  void perform(Node& node, Effects effects) {
    for (Message& record : effects.records) node.journal.push_back(std::move(record));
    if (effects.sync && node.syncs) sync(node);
    node.upkeep = effects.upkeep.value_or(node.upkeep);
    for (const Send& send : effects.sends) {
      for (const Node& peer : nodes) {
        if (send.to ? peer.id == *send.to : peer.id != node.id) {
          post({node.id, peer.id, send.message});
        }
      }
    }
    for (const SendRecord& send : effects.record_sends) {
      if (raw(send.record) > node.durable) throw std::logic_error("read before it was durable");
      post({node.id, send.to, node.journal.at(raw(send.record) - 1)});
    }
    for (VerifierJob& job : effects.verifier_jobs) {
      ++node.verifier_jobs;
      node.verifier.run(std::move(job), node.inputs);
    }
    for (Input& result : node.signer.run(std::move(effects.certifier_jobs))) {
      node.inputs.push_back(std::move(result));
    }
    for (Committed& committed : effects.committed) {
      node.for_execution.push_back(committed);
      auto* slot = std::get_if<CommittedSlot>(&committed);
      if (slot == nullptr) continue;
      if (node.executes) {
        node.inputs.emplace_back(Executed{slot->batch.header.slot.leader, slot->weight});
      }
      node.committed.push_back(std::move(*slot));
    }
    node.reads.insert(node.reads.end(), effects.reads.begin(), effects.reads.end());
    for (const Event& event : effects.events) events.emplace_back(node.id, event);
    node.rejects.insert(node.rejects.end(), effects.rejects.begin(), effects.rejects.end());
  }

  static Synced synced_to(std::size_t records) { return {RecordId{records}, records * kKiB}; }

  static void sync(Node& node) {
    node.durable = node.journal.size();
    node.inputs.emplace_back(synced_to(node.durable));
  }

  void post(const Envelope& envelope) {
    sent.push_back(envelope);
    if (loses(envelope)) return;
    (*this)[envelope.to].inputs.emplace_back(Received{envelope.from, envelope.message, 0, {}});
  }

  TestApplication application_;
  Instant now_;
  std::uint64_t next_number_ = 0;
  std::uint8_t starts_ = 0;
};

constexpr ReplicaId kLeader{1};
constexpr ReplicaId kBackup{2};
constexpr ReplicaId kThird{3};
constexpr ReplicaId kFourth{0};

inline bool everything(const Envelope& /*envelope*/) { return true; }
inline bool nothing(const Envelope& /*envelope*/) { return false; }

}  // namespace fnf
