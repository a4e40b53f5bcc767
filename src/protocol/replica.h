#pragma once

#include <memory>

#include "protocol/policy/policy.h"
#include "protocol/policy_maker.h"

namespace fnf {

// One replica's protocol: inputs in, effects out. It touches no socket, file, thread, clock or
// random source. It joins two parts. The Core holds the rules on which safety depends. The Policy
// holds timers, rate limits and batching: it decides when the core sees a message, and asks it to
// act.
class Replica {
 public:
  // `members` must outlive the replica. Throws Error, here or later, if the cluster runs versions
  // that this replica does not support.
  Replica(const Membership& members, ReplicaId self, Instant now, Start start = {},
          const PolicyMaker& make_policy = {});

  static Duration tick_interval(const Membership& members) { return members.timeouts().tick; }

  // Before the first step: each record of the journal, in order, and then end_replay(). The slots
  // that they commit, and that the state store lacks, come out of take_effects() again.
  void replay(const Synced& place, const Message& record);
  void end_replay();

  void step(Instant now, Input input);
  // Acts on all the steps since the last call. Steps that are taken together share batches and
  // syncs. Throws Error on proof that more than f replicas are faulty.
  Effects take_effects(Instant now);

  [[nodiscard]] const Configuration& configuration() const { return core_.configuration(); }
  [[nodiscard]] bool forgotten() const { return core_.forgotten(); }
  [[nodiscard]] std::uint64_t led_requests() const { return core_.backlog().led_requests(); }
  [[nodiscard]] CoreHealth core_health() const { return policy_->health(now_); }
  [[nodiscard]] std::vector<LeaderVerdict> verdicts() const { return policy_->verdicts(now_); }

 private:
  void report_misconduct();

  Instant now_;
  Core core_;
  Requests requests_{core_};
  std::unique_ptr<Policy> policy_;
};

}  // namespace fnf
