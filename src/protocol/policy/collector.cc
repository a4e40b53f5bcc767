#include "protocol/policy/collector.h"

#include "base/planted.h"

namespace fnf {

void Collector::add(ReplicaId signer, Vote vote) {
  if (vote.share.size() > kShareBytesMax) return context_.suspect(signer, Reject::bad_share);
  Tally& tally = tallies_[{vote.phase, vote.header.slot}];
  if (tally.votes.contains(signer)) return;
  tally.votes[signer] = std::move(vote);
  try_to_combine(tally, false);
}

void Collector::on_combined(const SharesCombined& result) {
  const auto found = tallies_.find({result.phase, result.slot});
  if (found == tallies_.end()) return;
  if (result.certificate) {
    tallies_.erase(found);
    return;
  }
  Tally& tally = found->second;
  tally.combining = false;
  for (const ReplicaId culprit : result.culprits) tally.votes.erase(culprit);
  // With no culprit the keys themselves do not fit together, and trying again at once would spin.
  if (!result.culprits.empty()) try_to_combine(tally, false);
}

void Collector::on_tick() {
  for (auto& [key, tally] : tallies_) try_to_combine(tally, ++tally.ticks >= kTicksPerTimeout / 4);
}

void Collector::try_to_combine(Tally& tally, bool with_suspects) {
  const std::uint32_t quorum = context_.members.quorum() - (planted(Bug::small_quorum) ? 1 : 0);
  if (tally.combining || tally.votes.size() < quorum) return;
  std::map<Header, std::vector<CombineShares::Share>> by_header;
  for (const bool suspects : {false, true}) {
    if (suspects && !with_suspects) return;
    for (const auto& [signer, vote] : tally.votes) {
      if (context_.suspects(signer) != suspects) continue;
      auto& shares = by_header[vote.header];
      shares.push_back({signer, vote.share, suspects});
      if (shares.size() < quorum) continue;
      if (suspects && !context_.take_suspect_check()) return;
      context_.out.certifier_jobs.emplace_back(
          CombineShares{vote.phase, vote.header, std::move(shares)});
      tally.combining = true;
      return;
    }
  }
}

}  // namespace fnf
