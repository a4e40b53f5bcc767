#include "protocol/policy/collector.h"

#include "base/planted.h"

namespace fnf {

void Collector::add(Instant now, ReplicaId signer, const Vote& vote) {
  if (vote.share.size() > kShareBytesMax) return accounts_.suspect(signer, Reject::bad_share);
  Tally& tally = tallies_[{vote.phase, vote.header.slot}];
  if (tally.votes.contains(signer)) return;
  tally.votes[signer] = vote;
  try_to_combine(now, tally, false);
}

void Collector::on_combined(Instant now, const SharesCombined& result) {
  const auto found = tallies_.find({result.phase, result.slot});
  if (found == tallies_.end()) return;
  if (result.certificate) {
    tallies_.erase(found);
    return;
  }
  Tally& tally = found->second;
  tally.combining = false;
  for (const ReplicaId culprit : result.culprits) tally.votes.erase(culprit);
  // If no share was bad, the keys themselves do not fit together, and trying again at once would
  // spin.
  if (!result.culprits.empty()) try_to_combine(now, tally, false);
}

void Collector::on_tick(Instant now) {
  std::erase_if(tallies_, [&](const auto& entry) {
    return !core_.collects(entry.first.first, entry.first.second);
  });
  for (auto& [key, tally] : tallies_)
    try_to_combine(now, tally, ++tally.ticks >= in_ticks(&Timeouts::suspect_shares));
}

void Collector::try_to_combine(Instant now, Tally& tally, bool with_suspects) {
  const std::uint32_t quorum = core_.members.quorum() - (planted(Bug::small_quorum) ? 1 : 0);
  if (tally.combining || tally.votes.size() < quorum) return;
  // In another leader's lane we wait for our own vote. With a certificate we would not cast it, and
  // the leader may need it, because a faulty peer can send its vote to us alone.
  const Vote& any = tally.votes.begin()->second;
  if (!is_epoch_change(any.phase) && any.header.slot.leader != core_.self &&
      !tally.votes.contains(core_.self))
    return;
  std::map<Header, std::vector<CombineShares::Share>> by_header;
  for (const bool suspects : {false, true}) {
    if (suspects && !with_suspects) return;
    for (const auto& [signer, vote] : tally.votes) {
      if (accounts_[signer].suspect != suspects) continue;
      auto& shares = by_header[vote.header];
      shares.push_back({signer, vote.share, suspects});
      if (shares.size() < quorum) continue;
      if (suspects && !accounts_.take_suspect_check(now)) return;
      ask_.combine({vote.phase, vote.header, std::move(shares)});
      tally.combining = true;
      return;
    }
  }
}

}  // namespace fnf
