#include "protocol/epoch_change/epoch_change_set.h"

#include <algorithm>

#include "protocol/messages/digests.h"

namespace fnf {

bool EpochChangeSet::admit(ReplicaId from, const EpochChange& change) {
  if (is_first_offer(from, change)) return offered_.insert(from).second;
  const Digest digest = digest_of(change);
  if (wanted_.contains(digest)) return true;
  // A repeat is harmless, and so is a late answer to a fetch.
  if (!by_digest_.contains(digest)) outbox_.reject(Reject::duplicate_sender);
  return false;
}

void EpochChangeSet::add(const Verified<EpochChange>& change) {
  const Digest digest = digest_of(*change);
  by_digest_.emplace(digest, change);
  first_.emplace(change->sender, digest);
  wanted_.erase(digest);
  if (change->sender == outbox_.self) persisted_.insert(digest);
}

void EpochChangeSet::restore(const Verified<EpochChange>& change) {
  add(change);
  persisted_.insert(digest_of(*change));
}

std::vector<Digest> EpochChangeSet::digests() const {
  std::vector<Digest> digests;
  digests.reserve(first_.size());
  for (const auto& [sender, digest] : first_) digests.push_back(digest);
  return digests;
}

std::optional<std::vector<Verified<EpochChange>>> EpochChangeSet::collect(
    const ClosingValue& value) {
  wanted_.clear();
  std::vector<Verified<EpochChange>> epoch_changes;
  for (const Digest& digest : value.epoch_changes) {
    if (const auto found = by_digest_.find(digest); found != by_digest_.end()) {
      epoch_changes.push_back(found->second);
    } else {
      wanted_.insert(digest);
    }
  }
  if (!wanted_.empty()) return std::nullopt;
  return epoch_changes;
}

void EpochChangeSet::fetch_missing(ReplicaId peer) {
  if (peer == outbox_.self) return;
  // The peer may limit its answers. So each replica starts at another place in the list, and can
  // then pass on what the others lack.
  std::vector<Digest> digests(wanted_.begin(), wanted_.end());
  const std::ptrdiff_t first = std::ssize(digests) * raw(outbox_.self) / members_.size();
  std::rotate(digests.begin(), digests.begin() + first, digests.end());
  for (const Digest& digest : digests) outbox_.send(peer, FetchEpochChange{epoch_, digest});
}

void EpochChangeSet::fetch_unseen() {
  for (const ReplicaId peer : members_.ids()) {
    if (peer != outbox_.self && !offered_.contains(peer)) {
      outbox_.send(peer, FetchEpochChange{epoch_, std::nullopt});
    }
  }
}

void EpochChangeSet::persist(const ClosingValue& value) {
  for (const Digest& digest : value.epoch_changes) {
    if (persisted_.insert(digest).second) outbox_.persist_lazily(*by_digest_.at(digest));
  }
}

std::size_t EpochChangeSet::send(ReplicaId to, const FetchEpochChange& fetch) {
  const auto own = first_.find(outbox_.self);
  if (!fetch.digest && own == first_.end()) return 0;
  const auto found = by_digest_.find(fetch.digest ? *fetch.digest : own->second);
  if (found == by_digest_.end()) return 0;
  outbox_.send(to, *found->second);
  return found->second->certificates.size();
}

}  // namespace fnf
