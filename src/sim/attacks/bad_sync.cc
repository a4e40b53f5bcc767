#include "sim/attacks/attacks.h"

namespace fnf::sim {
namespace {

SharedBytes spoil(const SharedBytes& bytes) { return SharedBytes(Bytes(bytes.view()) + '!'); }

// Attacks catching up and state transfer. The replica claims to have everything, so that peers
// fetch from it, and then stalls or lies. It also keeps pretending to need an epoch change.
class BadSync final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId to, Message& message) override {
    if (auto* heartbeat = std::get_if<Heartbeat>(&message)) return boast(to, *heartbeat);
    if (auto* state = std::get_if<StateMessage>(&message)) return lie(*state);
    if (std::holds_alternative<Closing>(message)) return traitor_.fire();
    if (const auto* certificate = std::get_if<Certificate>(&message)) {
      return certificate->header.slot.leader == traitor_.self || traitor_.fire();
    }
    auto* batch = std::get_if<Batch>(&message);
    if (batch == nullptr || batch->header.slot.leader == traitor_.self) return true;
    // A forged batch makes the sender a suspect, so some runs withhold the batch instead.
    batch->bundles = spoil(batch->bundles);
    return traitor_.fire() || forges_batches_;
  }

 private:
  bool boast(ReplicaId to, Heartbeat& heartbeat) {
    traitor_.fire();
    traitor_.send(to, StateMessage{heartbeat.epoch + 1, FetchOffer{}});
    for (SlotIndex& committed : heartbeat.committed) committed = committed + 1000;
    heartbeat.base = plot_.random.percent(50) ? kFirstEpoch : heartbeat.epoch + 1000;
    if (plot_.random.percent(10)) heartbeat.epoch = heartbeat.epoch + 1000;
    heartbeat.nonce = Nonce{static_cast<std::uint8_t>(raw(traitor_.configuration.epoch))};
    return true;
  }

  // All faulty replicas tell the same lie in an epoch, so that their answers add up.
  bool lie(StateMessage& message) {
    traitor_.fire();
    const std::uint64_t choice = raw(message.epoch) % 4;
    if (auto* offer = std::get_if<Offer>(&message.body)) {
      if (choice == 0) *offer = {Offer::Kind::preparing, 0, {}};
      if (choice == 1) *offer = {Offer::Kind::ready, UINT64_MAX, {1}};
    } else if (auto* chunk = std::get_if<Chunk>(&message.body)) {
      chunk->bytes = spoil(chunk->bytes);
      return choice == 2;
    } else if (auto* digests = std::get_if<ResultDigests>(&message.body)) {
      digests->buckets.assign(digests->buckets.size(), 1);
    }
    return true;
  }

  const bool forges_batches_ = plot_.random.percent(30);
};

}  // namespace

const MakeAttack make_bad_sync = make_attack<BadSync>;

}  // namespace fnf::sim
