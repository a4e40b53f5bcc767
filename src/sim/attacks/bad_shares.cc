#include "sim/attacks/attacks.h"

namespace fnf::sim {
namespace {

// Sends invalid shares and certificates ahead of the correct replicas' valid ones. They are well
// formed, so only verifying the signature exposes them.
class BadShares final : public Attack {
 public:
  using Attack::Attack;

  bool on_receive(ReplicaId from, const Message& message) override {
    const auto* batch = std::get_if<Batch>(&message);
    if (batch == nullptr || batch->header.slot.leader != from) return true;
    for (const Phase phase : {Phase::prepare, Phase::commit}) {
      traitor_.send(from, Vote{phase, batch->header, forgery_});
    }
    const ReplicaId to = plot_.random.pick(plot_.correct);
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
  const Bytes forgery_ = plot_.vote(traitor_.self, Phase::prepare, {}).share;
};

}  // namespace

const MakeAttack make_bad_shares = make_attack<BadShares>;

}  // namespace fnf::sim
