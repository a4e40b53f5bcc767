#include "protocol/petitions.h"

namespace fnf {

namespace {

constexpr int kTimeoutsBetweenGrants = 5;

}  // namespace

bool Petitions::present(ReplicaId peer) const {
  return peer == context_.self || peers_.silence(peer) < context_.members.progress_timeout();
}

bool Petitions::grant(const Configuration& configuration) {
  const Duration pause = kTimeoutsBetweenGrants * context_.members.progress_timeout();
  bool any = false;
  for (const ReplicaId peer : context_.members.ids()) {
    auto& [sought, granted] = petitioners_[raw(peer)];
    const std::optional<Nonce>& nonce = peers_.nonce(peer);
    const bool waits =
        sought == configuration.epoch + 1 || (nonce && !configuration.quotes({peer, *nonce}));
    if (!waits || !present(peer) || (granted && context_.now - *granted < pause)) continue;
    granted = context_.now;
    any = true;
  }
  return any;
}

void Petitions::check_quorum(Epoch epoch) {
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
