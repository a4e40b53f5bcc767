// Attacks that make work for the correct replicas, without a message that would prove a fault.

#include "base/token_bucket.h"
#include "protocol/messages/wire.h"
#include "protocol/policy/peer_rate_limiter.h"
#include "sim/attacks/attacks.h"

namespace fnf::sim {
namespace {

// Keeps its lane at the watermark with valid batches that serve no correct client. It still leads
// what peers are timing, so that it keeps the lane.
class JunkLane : public Attack {
 public:
  using Attack::Attack;

  bool on_submit(const Submit& /*submit*/) override { return false; }

  bool on_receive(ReplicaId /*from*/, const Message& message) override {
    const auto* forward = std::get_if<Forward>(&message);
    return forward == nullptr || forward->timed;
  }

  void on_event(const Event& event) override {
    if (event.kind == EventKind::epoch_entered) waiting_ = 0;
    if (event.kind == EventKind::proposed && waiting_ > 0) --waiting_;
  }

  void on_tick() override { supply(); }

 private:
  void supply() {
    const Epoch epoch = traitor_.configuration.epoch;
    const std::optional<BucketId> bucket = traitor_.bucket_of(traitor_.self);
    for (; bucket && waiting_ < 2 * plot_.members.settings.checkpoint_slots; ++waiting_) {
      traitor_.hands.submit(epoch, plot_.junk_bundle(epoch, *bucket));
    }
  }

  std::uint64_t waiting_ = 0;
};

// The faulty leaders take turns, an epoch each, to fill their lanes as fast as they can. Where
// quotas bind, that ends the epoch. They also ask for every epoch to end.
class Churn final : public JunkLane {
 public:
  using JunkLane::JunkLane;

  bool on_submit(const Submit& /*submit*/) override { return !has_turn(); }

  void on_tick() override {
    if (has_turn()) JunkLane::on_tick();
    const Epoch epoch = traitor_.configuration.epoch;
    if (std::exchange(requested_, epoch) == epoch) return;
    for (const ReplicaId to : plot_.correct) traitor_.send(to, EpochChangeRequest{epoch});
    traitor_.fire();
  }

 private:
  [[nodiscard]] bool has_turn() const {
    return plot_.faulty[raw(traitor_.configuration.epoch) % plot_.faulty.size()] == traitor_.self;
  }

  Epoch requested_{};
};

// Serves its clients well. But it pads the epochs of faulty primaries with junk, so that they seem
// the best, and as a primary it opens its epoch at the last moment.
class ScoreStuffing final : public JunkLane {
 public:
  using JunkLane::JunkLane;

  bool on_submit(const Submit& /*submit*/) override { return true; }

  bool on_send(ReplicaId to, Message& message) override {
    if (!std::holds_alternative<NewEpoch>(message)) return true;
    traitor_.after(traitor_.timeout() * 3 / 10,
                   [&traitor = traitor_, to, message] { traitor.send(to, message); });
    return traitor_.fire();
  }

  void on_tick() override {
    if (plot_.is_faulty(traitor_.configuration.primary)) JunkLane::on_tick();
  }
};

// Sends each correct replica as much as its connections take. Its own lane then waits behind that,
// so the seed may have it send only as much as rule A1 lets pass.
class Flood final : public Attack {
 public:
  using Attack::Attack;

  void on_event(const Event& event) override {
    if (event.kind == EventKind::committed && !plot_.is_faulty(event.slot.leader))
      known_ = event.slot;
  }

  void on_tick() override {
    for (const ReplicaId to : plot_.correct) {
      const bool large_first = plot_.random.percent(50);
      while (large_first && has_room(to, Traffic::bulk)) send(to, draw_large(to));
      while (has_room(to, Traffic::control)) send(to, draw_small());
    }
  }

 private:
  bool has_room(ReplicaId to, Traffic traffic) {
    return traitor_.hands.has_room(to, traffic) &&
           (flat_out_ || limits_[to].allows(traitor_.hands.now(), {}));
  }

  // Copies spare the simulator, and not the receiver.
  void send(ReplicaId to, const Message& message) {
    const SharedBytes frame = encode(message);
    for (int copies = flat_out_ ? 16 : 1; copies > 0; --copies)
      traitor_.hands.send(to, traffic_of(message), frame);
    limits_[to].charge(
        traitor_.hands.now(),
        PeerRateLimiter::time_to_earn(plot_.members, PeerRateLimiter::of(message, frame.size())));
    traitor_.fire();
  }

  Message draw_small() {
    const Epoch epoch = traitor_.configuration.epoch;
    const Slot first{known_.epoch, known_.leader, SlotIndex{1}};
    const Header future{{epoch + plot_.random.between(1, 2), traitor_.self, SlotIndex{1}}};
    switch (plot_.random.below(8U)) {
      case 0:
        return EpochChangeRequest{epoch};
      case 1:
        return FetchBatch{known_};
      case 2:
        return FetchClosing{Epoch{raw(epoch) - 1}};
      case 3:
        return EpochChangeRequest{future.slot.epoch};
      case 4:
        return plot_.sign(RoundChange{epoch, ++round_, traitor_.self, std::nullopt, {}});
      case 5:
        return StateMessage{epoch + plot_.random.below(2U), FetchOffer{}};
      default:
        return FetchCertificates{first, SlotIndex{2 * plot_.members.settings.checkpoint_slots}};
    }
  }

  Message draw_large(ReplicaId to) {
    const Epoch epoch = traitor_.configuration.epoch;
    const std::optional<BucketId> bucket = traitor_.bucket_of(to);
    if (bucket && plot_.random.percent(70)) {
      return Forward{epoch, plot_.random.percent(50), plot_.junk_bundle(epoch, *bucket)};
    }
    const Slot beyond{epoch + 2 * plot_.random.below(2U), traitor_.self, SlotIndex{UINT32_MAX}};
    return Batch{{beyond}, {}, SharedBytes(Bytes(plot_.members.settings.batch_bytes_max, 'x'))};
  }

  const bool flat_out_ = plot_.random.percent(50);
  std::map<ReplicaId, TokenBucket> limits_;
  Slot known_{kFirstEpoch, {}, SlotIndex{1}};
  std::uint64_t round_ = 0;
};

}  // namespace

const MakeAttack make_junk_lane = make_attack<JunkLane>;
const MakeAttack make_churn = make_attack<Churn>;
const MakeAttack make_score_stuffing = make_attack<ScoreStuffing>;
const MakeAttack make_flood = make_attack<Flood>;

}  // namespace fnf::sim
