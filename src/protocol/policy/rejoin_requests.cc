#include "protocol/policy/rejoin_requests.h"

namespace fnf {

namespace {

constexpr int kChangesAtOnce = 3;

}  // namespace

// Every epoch change counts, whoever requested it. Otherwise faulty peers could ask each correct
// replica in turn: their own requests and one more are enough to end an epoch.
void RejoinRequests::note_epoch(Instant now) {
  const Epoch epoch = core_.epoch();
  if (std::exchange(epoch_, epoch).value_or(epoch) == epoch) return;
  const Duration price = core_.members.timeouts().epoch_spacing;
  changes_.charge(now, std::min(price, kChangesAtOnce * price - changes_.debt(now)));
}

bool RejoinRequests::affordable(Instant now) const {
  return changes_.allows(now, (kChangesAtOnce - 1) * core_.members.timeouts().epoch_spacing);
}

bool RejoinRequests::grant(Instant now) {
  const Configuration& configuration = core_.configuration();
  if (!affordable(now)) return false;
  const Duration pause = core_.members.timeouts().rejoin_spacing;
  bool any = false;
  for (const ReplicaId peer : core_.members.ids()) {
    auto& [sought, grants] = requesters_[raw(peer)];
    const std::optional<Nonce>& nonce = peers_.nonce(peer);
    const bool waits =
        sought == configuration.epoch + 1 || (nonce && !configuration.quotes({peer, *nonce}));
    if (waits && present(now, peer) && grants.take(now, pause, {})) any = true;
  }
  return any;
}

void RejoinRequests::check_quorum(Instant now) {
  std::optional<ReplicaId> forgetful;
  std::uint32_t voters = 0;
  for (const ReplicaId replica : core_.members.ids()) {
    if (!present(now, replica)) continue;
    if (replica == core_.self ? core_.forgotten() : peers_.nonce(replica).has_value()) {
      forgetful = replica;
    } else {
      ++voters;
    }
  }
  if (forgetful && voters < core_.members.quorum()) {
    ask_.note(EventKind::quorum_lacking, {core_.epoch(), *forgetful, SlotIndex{voters}});
  }
}

}  // namespace fnf
