#include "protocol/epoch_change/rounds.h"

#include <algorithm>
#include <functional>

#include "base/invariant.h"

namespace fnf {

void Rounds::enter(std::uint64_t round) {
  FNF_INVARIANT(round > current_);  // Rule E8: we never return to a round that we have left.
  current_ = round;
}

bool Rounds::is_news(ReplicaId sender, std::uint64_t round) const {
  const auto found = latest_.find(sender);
  return found == latest_.end() || found->second->round < round;
}

void Rounds::add(const Verified<RoundChange>& change) {
  if (is_news(change->sender, change->round)) latest_.insert_or_assign(change->sender, change);
}

std::uint64_t Rounds::reached_by(std::uint32_t count) const {
  if (latest_.size() < count) return 0;
  std::vector<std::uint64_t> rounds;
  rounds.reserve(latest_.size());
  for (const auto& [sender, change] : latest_) rounds.push_back(change->round);
  std::sort(rounds.begin(), rounds.end(), std::greater());
  return rounds[count - 1];
}

std::vector<RoundChange> Rounds::changes() const {
  std::vector<RoundChange> changes;
  for (const auto& [sender, change] : latest_) {
    if (change->round == current_) changes.push_back(*change);
  }
  return changes;
}

}  // namespace fnf
