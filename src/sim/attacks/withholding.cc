// Attacks that only drop messages.
#include "sim/attacks/attacks.h"

namespace fnf::sim {
namespace {

class Silence final : public Attack {
 public:
  explicit Silence(Traitor& traitor) : traitor_(traitor) {}

  bool on_send(ReplicaId /*to*/, Message& /*message*/) override { return traitor_.fire(); }
  // With nothing to execute, it sends clients no replies either.
  bool on_receive(ReplicaId /*from*/, const Message& /*message*/) override { return false; }
  bool on_submit(const Submit& /*submit*/) override { return false; }

 private:
  Traitor& traitor_;
};

// Votes in no correct leader's lane. That alone counts as no attack.
class Abstention final : public Attack {
 public:
  bool on_send(ReplicaId /*to*/, Message& message) override {
    const auto* vote = std::get_if<Vote>(&message);
    return vote == nullptr || is_epoch_change(vote->phase);
  }
};

// Lets its slots be prepared, up to the watermark, and none be committed. It has no part in
// closings, where its report would give the commit certificates away.
class Hanging final : public Attack {
 public:
  explicit Hanging(Traitor& traitor) : traitor_(traitor) {}

  bool on_send(ReplicaId /*to*/, Message& message) override {
    if (const auto* certificate = std::get_if<Certificate>(&message)) {
      return certificate->phase == Phase::prepare || traitor_.fire();
    }
    return std::holds_alternative<Batch>(message) || std::holds_alternative<Heartbeat>(message);
  }

 private:
  Traitor& traitor_;
};

// The correct replicas that its lane can do without get nothing of any faulty lane.
class Starving final : public Attack {
 public:
  explicit Starving(Traitor& traitor) : traitor_(traitor) {}

  bool on_send(ReplicaId to, Message& message) override {
    if (!traitor_.plot.is_spare(to)) return true;
    if (auto* heartbeat = std::get_if<Heartbeat>(&message)) {
      heartbeat->proposed = {};
      heartbeat->committed.assign(heartbeat->committed.size(), {});
    }
    const bool of_a_lane =
        std::holds_alternative<Batch>(message) || std::holds_alternative<Certificate>(message);
    return !of_a_lane || traitor_.fire();
  }

 private:
  Traitor& traitor_;
};

// Drops the bundles of every second client key, from whomever they come.
class Censorship final : public Attack {
 public:
  explicit Censorship(Traitor& traitor) : traitor_(traitor) {}

  bool on_submit(const Submit& submit) override { return allows(submit.bundles.front()); }

  bool on_receive(ReplicaId /*from*/, const Message& message) override {
    const auto* forward = std::get_if<Forward>(&message);
    return forward == nullptr || allows(forward->bundle);
  }

 private:
  bool allows(const SharedBytes& bytes) {
    const std::optional<BundleView> bundle = parse_bundle(bytes.view());
    const std::vector<PublicKey>& clients = traitor_.plot.members.clients;
    for (std::size_t i = 0; bundle && i < clients.size(); i += 2) {
      if (clients[i] == bundle->head.session.client) return traitor_.fire();
    }
    return true;
  }

  Traitor& traitor_;
};

}  // namespace

std::unique_ptr<Attack> make_silence(Traitor& traitor) {
  return std::make_unique<Silence>(traitor);
}
std::unique_ptr<Attack> make_abstention(Traitor& /*traitor*/) {
  return std::make_unique<Abstention>();
}
std::unique_ptr<Attack> make_hanging(Traitor& traitor) {
  return std::make_unique<Hanging>(traitor);
}
std::unique_ptr<Attack> make_starving(Traitor& traitor) {
  return std::make_unique<Starving>(traitor);
}
std::unique_ptr<Attack> make_censorship(Traitor& traitor) {
  return std::make_unique<Censorship>(traitor);
}

}  // namespace fnf::sim
