#include "protocol/request_watch.h"

#include <algorithm>

namespace fnf {

void RequestWatch::add(const Verified<Bundle>& bundle, bool relayed) {
  const ReplicaId leader = configuration_.owner(bundle->bucket);
  Watched& watched = leaders_[raw(leader)];
  if (relayed && watched.served.contains(bundle->leaf)) return;
  std::size_t bytes = bundle->bytes.size();
  for (const Verified<Bundle>& other : watched.bundles) {
    if (other->leaf == bundle->leaf) return;
    bytes += other->bytes.size();
  }
  if (watched.bundles.empty()) {
    watched.bundles.push_back(bundle);
    return start_timing(leader);
  }
  if (watched.bundles.size() < kBundlesPerLeaderMax && bytes <= kBytesPerLeaderMax) {
    watched.bundles.push_back(bundle);
  }
  context_.send(leader, Forward{configuration_.epoch, false, bundle->bytes});
}

void RequestWatch::start_timing(ReplicaId leader) {
  Watched& watched = leaders_[raw(leader)];
  watched.since = context_.now;
  watched.quarters = 0;
  context_.send(leader, Forward{configuration_.epoch, true, watched.bundles.front()->bytes});
}

void RequestWatch::on_committed(const ParsedBatch& batch) {
  const ReplicaId leader = batch.header.slot.leader;
  Watched& watched = leaders_[raw(leader)];
  if (watched.bundles.empty()) return;
  const Digest timed = watched.bundles.front()->leaf;
  for (const BundleSummary& committed : batch.contents) {
    const auto same = [&](const Verified<Bundle>& bundle) {
      return bundle->leaf == committed.leaf;
    };
    if (std::erase_if(watched.bundles, same) > 0) watched.served.insert(committed.leaf);
  }
  if (!watched.bundles.empty() && watched.bundles.front()->leaf != timed) start_timing(leader);
}

void RequestWatch::on_tick() {
  for (const ReplicaId leader : context_.members.ids()) {
    Watched& watched = leaders_[raw(leader)];
    if (watched.bundles.empty()) continue;
    const auto quarters =
        (context_.now - watched.since) / (context_.members.progress_timeout() / 4);
    if (quarters <= watched.quarters) continue;
    // The first time, and again once it is overdue, everyone gets it; between, only the leader.
    const bool relay =
        context_.members.settings.benching && (watched.quarters == 0 || quarters % 4 == 0);
    watched.quarters = quarters;
    Forward forward{configuration_.epoch, true, watched.bundles.front()->bytes};
    if (relay) {
      context_.broadcast(std::move(forward));
      context_.note(EventKind::request_relayed, {configuration_.epoch, leader, {}});
    } else {
      context_.send(leader, std::move(forward));
    }
  }
}

std::optional<Duration> RequestWatch::waited(ReplicaId leader) const {
  const Watched& watched = leaders_[raw(leader)];
  if (watched.bundles.empty()) return std::nullopt;
  return context_.now - watched.since;
}

}  // namespace fnf
