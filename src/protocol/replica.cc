#include "protocol/replica.h"

namespace fnf {

Replica::Replica(const Membership& members, ReplicaId self, Instant now, Start start,
                 const PolicyMaker& make_policy)
    : now_(now),
      core_(members, self, std::move(start)),
      policy_(make_policy ? make_policy(core_, requests_, now)
                          : std::make_unique<Policy>(core_, requests_, now)) {}

void Replica::replay(const Synced& place, const Message& record) {
  policy_->on_replayed(now_, place.record, record, core_.replay(place, record));
}

void Replica::end_replay() {
  core_.end_replay();
  policy_->on_started();
}

void Replica::step(Instant now, Input input) {
  now_ = now;
  if (auto* received = std::get_if<Received>(&input)) {
    policy_->on_message(now, PeerMessage(std::move(*received)));
  } else if (const auto* share = std::get_if<ShareSigned>(&input)) {
    // Rule D1. Policy must not see our vote before it is durable, or it could count it in a
    // certificate.
    policy_->on_signed(now, now - share->asked);
    core_.step(input);
  } else {
    policy_->observe(now, input);
    core_.step(input);
  }
  report_misconduct();
}

void Replica::report_misconduct() {
  for (const Misconduct& misconduct : core_.take_misconduct()) policy_->on_misconduct(misconduct);
}

Effects Replica::take_effects(Instant now) {
  now_ = now;
  for (Message& message : core_.take_own_messages())
    step(now, Received{core_.self, std::move(message), 0, {}});
  policy_->advance(now);
  report_misconduct();
  Effects effects = core_.take_effects();
  // The core has no clock, and policy wants to know how long signing takes.
  for (CertifierJob& job : effects.certifier_jobs) {
    if (auto* share = std::get_if<SignShare>(&job)) share->asked = now;
  }
  return effects;
}

}  // namespace fnf
