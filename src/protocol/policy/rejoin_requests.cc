#include "protocol/policy/rejoin_requests.h"

namespace fnf {

namespace {

constexpr int kTimeoutsBetweenGrants = 5;
constexpr int kTimeoutsPerChange = 3;
constexpr int kChangesAtOnce = 3;

}  // namespace

bool RejoinRequests::present(ReplicaId peer) const {
  return peer == context_.self || peers_.silence(peer) < context_.members.progress_timeout();
}

// Every change counts, whoever called for it. Otherwise faulty peers could take turns at asking,
// and ask the correct replicas in turn: their own calls and one more end an epoch.
void RejoinRequests::note_epoch(Epoch epoch) {
  if (std::exchange(epoch_, epoch).value_or(epoch) == epoch) return;
  const Duration price = kTimeoutsPerChange * context_.members.progress_timeout();
  changes_paid_until_ = std::min(std::max(changes_paid_until_, context_.now) + price,
                                 context_.now + kChangesAtOnce * price);
}

bool RejoinRequests::affordable() const {
  const Duration credit =
      (kChangesAtOnce - 1) * kTimeoutsPerChange * context_.members.progress_timeout();
  return changes_paid_until_ <= context_.now + credit;
}

bool RejoinRequests::grant(const Configuration& configuration) {
  if (!affordable()) return false;
  const Duration pause = kTimeoutsBetweenGrants * context_.members.progress_timeout();
  bool any = false;
  for (const ReplicaId peer : context_.members.ids()) {
    auto& [sought, granted] = requesters_[raw(peer)];
    const std::optional<Nonce>& nonce = peers_.nonce(peer);
    const bool waits =
        sought == configuration.epoch + 1 || (nonce && !configuration.quotes({peer, *nonce}));
    if (!waits || !present(peer) || (granted && context_.now - *granted < pause)) continue;
    granted = context_.now;
    any = true;
  }
  return any;
}

void RejoinRequests::check_quorum(Epoch epoch) {
  std::optional<ReplicaId> forgetful;
  std::uint32_t voters = 0;
  for (const ReplicaId replica : context_.members.ids()) {
    if (!present(replica)) continue;
    if (replica == context_.self ? context_.nonce : peers_.nonce(replica)) {
      forgetful = replica;
    } else {
      ++voters;
    }
  }
  if (forgetful && voters < context_.members.quorum()) {
    context_.note(EventKind::quorum_lacking, {epoch, *forgetful, SlotIndex{voters}});
  }
}

}  // namespace fnf
