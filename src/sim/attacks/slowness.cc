#include "sim/attacks/attacks.h"

namespace fnf::sim {
namespace {

// Leads as slowly as it can without being accused. It proposes only bundles for which a peer runs a
// request timer, and does so at the last moment. As a proposer or a primary it likewise uses up
// each timeout. It never requests an epoch change.
class Slowness final : public Attack {
 public:
  using Attack::Attack;

  bool on_submit(const Submit& /*submit*/) override { return false; }

  bool on_receive(ReplicaId from, const Message& message) override {
    const auto* forward = std::get_if<Forward>(&message);
    if (forward == nullptr) return true;
    if (!forward->timed) return false;
    const Duration limit = traitor_.timeout() * 3 / 4;
    traitor_.after(leeway(limit) / (carries_cuts() ? 4 : 1),
                   [&traitor = traitor_, from, message] { traitor.feed(from, message); });
    return traitor_.fire();
  }

  bool on_send(ReplicaId to, Message& message) override {
    const auto* batch = std::get_if<Batch>(&message);
    if (std::holds_alternative<NewEpoch>(message))
      return delay(to, message, leeway(traitor_.timeout() / 2));
    if (batch != nullptr && batch->header.slot.leader == traitor_.self && carries_cuts()) {
      // Leave room for a slot that just misses one cut, and so has to wait for the whole of the
      // next.
      return delay(to, message, leeway(traitor_.timeout() * 3 / 4) / 3);
    }
    return !std::holds_alternative<EpochChangeRequest>(message);
  }

  void on_event(const Event& event) override {
    if (event.slot.leader != traitor_.self || carries_cuts()) return;
    if (event.kind == EventKind::proposed) proposed_ = {event.slot, traitor_.hands.now()};
    if (event.kind == EventKind::committed && event.slot == proposed_.first) {
      latency_ = std::max(traitor_.hands.now() - proposed_.second, latency_ * 7 / 8);
    }
  }

 private:
  [[nodiscard]] bool carries_cuts() const {
    return plot_.members.uses_cuts() && traitor_.configuration.primary == traitor_.self;
  }

  // How long the replica can stall and still finish the work within `limit`.
  [[nodiscard]] Duration leeway(Duration limit) const {
    return std::max(Duration(0), limit - traitor_.timeout() / 20 - latency_ * 3 / 2);
  }

  bool delay(ReplicaId to, const Message& message, Duration length) {
    traitor_.after(length, [&traitor = traitor_, to, message] { traitor.send(to, message); });
    return traitor_.fire();
  }

  Duration latency_ = traitor_.timeout() / 10;  // From proposing a slot to committing it.
  std::pair<Slot, Instant> proposed_;
};

}  // namespace

const MakeAttack make_slowness = make_attack<Slowness>;

}  // namespace fnf::sim
