#pragma once

#include <set>

#include "protocol/context.h"

namespace fnf {

// Who has called for the end of one epoch (rule E2).
class EpochChangeRequests {
 public:
  EpochChangeRequests(Context& context, Epoch epoch) : context_(context), epoch_(epoch) {}

  void call(EventKind why) {
    if (!callers_.insert(context_.self).second) return;
    context_.note(why, {epoch_, context_.self, {}});
    repeat();
  }

  void on_call(ReplicaId caller) {
    if (caller == context_.self) return;
    callers_.insert(caller);
    if (callers_.size() >= context_.members.weak_quorum()) call(EventKind::requested_with_others);
  }

  void repeat() {
    if (called()) context_.broadcast(EpochChangeRequest{epoch_});
  }

  [[nodiscard]] bool called() const { return callers_.contains(context_.self); }
  [[nodiscard]] bool from_a_quorum() const { return callers_.size() >= context_.members.quorum(); }

 private:
  Context& context_;
  Epoch epoch_;
  std::set<ReplicaId> callers_;
};

}  // namespace fnf
