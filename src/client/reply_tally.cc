#include "client/reply_tally.h"

#include <algorithm>

#include "base/planted.h"
#include "protocol/messages/wire.h"

namespace fnf {

void ReplyTally::add(ReplicaId from, std::uint64_t first, Bytes results) {
  Candidates& candidates = runs_[first];
  if (candidates.voters.contains(from)) return;
  const auto same = std::find_if(candidates.versions.begin(), candidates.versions.end(),
                                 [&](const Version& known) { return known.results == results; });
  if (same != candidates.versions.end()) {
    ++same->votes;
  } else {
    std::size_t& introduced = bytes_introduced_[from];
    if (introduced + results.size() > frame_limits(*members_).to_client_bytes) return;
    introduced += results.size();
    candidates.versions.push_back({std::move(results), from, 1});
  }
  candidates.voters.insert(from);
}

std::optional<Bytes> ReplyTally::take(std::uint64_t first) {
  while (!runs_.empty() && runs_.begin()->first < first) forget_first();
  if (runs_.empty() || runs_.begin()->first != first) return std::nullopt;
  for (Version& version : runs_.begin()->second.versions) {
    if (version.votes < members_->weak_quorum() - (planted(Bug::f_replies) ? 1 : 0)) continue;
    bytes_introduced_[version.introduced_by] -= version.results.size();
    Bytes agreed = std::exchange(version.results, {});
    forget_first();
    return agreed;
  }
  return std::nullopt;
}

void ReplyTally::forget_first() {
  for (const Version& version : runs_.begin()->second.versions) {
    bytes_introduced_[version.introduced_by] -= version.results.size();
  }
  runs_.erase(runs_.begin());
}

}  // namespace fnf
