// Attacks that make work for the correct replicas, without a message that would prove a fault.

#include "protocol/wire.h"
#include "sim/attacks/attacks.h"

namespace fnf::sim {
namespace {

// Keeps its lane at the watermark with valid batches that serve no correct client. It still leads
// what peers are timing, so that it keeps the lane.
class JunkLane final : public Attack {
 public:
  explicit JunkLane(Traitor& traitor) : traitor_(traitor) { supply(); }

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
    Plot& plot = traitor_.plot;
    const Epoch epoch = traitor_.configuration.epoch;
    const std::optional<BucketId> bucket = traitor_.bucket_of(traitor_.self);
    for (; bucket && waiting_ < 2 * plot.members.settings.checkpoint_slots; ++waiting_) {
      traitor_.feed(plot.correct.front(), Forward{epoch, false, plot.junk_bundle(epoch, *bucket)});
    }
  }

  Traitor& traitor_;
  std::uint64_t waiting_ = 0;
};

// Sends each correct replica as much as its connections take.
class Flood final : public Attack {
 public:
  explicit Flood(Traitor& traitor) : traitor_(traitor), plot_(traitor.plot) {}

  void on_event(const Event& event) override {
    if (event.kind == EventKind::committed && !plot_.is_faulty(event.slot.leader))
      known_ = event.slot;
  }

  void on_tick() override {
    for (const ReplicaId to : plot_.correct) {
      for (const Traffic traffic : {Traffic::control, Traffic::bulk}) {
        // Each is sent several times over, which spares the simulator and not the receiver.
        while (traitor_.hands.has_room(to, traffic)) {
          const SharedBytes frame =
              encode(traffic == Traffic::bulk ? draw_large(to) : draw_small());
          for (int copy = 0; copy < 4; ++copy) traitor_.hands.send(to, traffic, frame);
          traitor_.fire();
        }
      }
    }
  }

 private:
  Message draw_small() {
    const Epoch epoch = traitor_.configuration.epoch;
    const Slot first{known_.epoch, known_.leader, SlotIndex{1}};
    const Header future{{epoch + plot_.random.between(1, 2), traitor_.self, SlotIndex{1}}};
    switch (plot_.random.below(8U)) {
      case 0:
        return EpochCall{epoch};
      case 1:
        return FetchBatch{known_};
      case 2:
        return FetchClosing{Epoch{raw(epoch) - 1}};
      case 3:
        return EpochCall{future.slot.epoch};
      case 4:
        return plot_.sign(AttemptChange{epoch, ++attempt_, traitor_.self, std::nullopt, {}});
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

  Traitor& traitor_;
  Plot& plot_;
  Slot known_{kFirstEpoch, {}, SlotIndex{1}};
  std::uint64_t attempt_ = 0;
};

}  // namespace

std::unique_ptr<Attack> make_junk_lane(Traitor& traitor) {
  return std::make_unique<JunkLane>(traitor);
}
std::unique_ptr<Attack> make_flood(Traitor& traitor) { return std::make_unique<Flood>(traitor); }

}  // namespace fnf::sim
