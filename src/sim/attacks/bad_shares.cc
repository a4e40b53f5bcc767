#include "sim/attacks/attacks.h"

namespace fnf::sim {
namespace {

// Sends invalid shares and certificates ahead of the correct replicas' valid ones. They are well
// formed, so only verifying the signature exposes them.
class BadShares final : public Attack {
 public:
  explicit BadShares(Traitor& traitor)
      : traitor_(traitor), forgery_(traitor.plot.vote(traitor.self, Phase::prepare, {}).share) {}

  bool on_receive(ReplicaId from, const Message& message) override {
    const auto* batch = std::get_if<Batch>(&message);
    if (batch == nullptr || batch->header.slot.leader != from) return true;
    for (const Phase phase : {Phase::prepare, Phase::commit}) {
      traitor_.send(from, Vote{phase, batch->header, forgery_});
    }
    const ReplicaId to = traitor_.plot.random.pick(traitor_.plot.correct);
    traitor_.send(to, Certificate{Phase::commit, batch->header, forgery_});
    traitor_.fire();
    return true;
  }

  bool on_send(ReplicaId /*to*/, Message& message) override {
    if (auto* vote = std::get_if<Vote>(&message)) {
      vote->share = forgery_;
      traitor_.fire();
    }
    return true;
  }

 private:
  Traitor& traitor_;
  const Bytes forgery_;
};

}  // namespace

std::unique_ptr<Attack> make_bad_shares(Traitor& traitor) {
  return std::make_unique<BadShares>(traitor);
}

}  // namespace fnf::sim
