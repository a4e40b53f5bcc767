#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "base/invariant.h"
#include "protocol/messages/verified.h"

namespace fnf {

// The round of an epoch change that we are in, and each replica's latest ROUND-CHANGE (rule E8).
class Rounds {
 public:
  [[nodiscard]] std::uint64_t current() const { return current_; }
  void enter(std::uint64_t round) {
    FNF_INVARIANT(round > current_);  // We never return to a round that we have left.
    current_ = round;
  }

  [[nodiscard]] bool is_news(ReplicaId sender, std::uint64_t round) const {
    const auto found = latest_.find(sender);
    return found == latest_.end() || found->second->round < round;
  }

  void add(const Verified<RoundChange>& change) {
    if (is_news(change->sender, change->round)) latest_.insert_or_assign(change->sender, change);
  }

  // The highest round that `count` replicas have reached.
  [[nodiscard]] std::uint64_t reached_by(std::uint32_t count) const {
    if (latest_.size() < count) return 0;
    std::vector<std::uint64_t> rounds;
    rounds.reserve(latest_.size());
    for (const auto& [sender, change] : latest_) rounds.push_back(change->round);
    std::ranges::sort(rounds, std::greater());
    return rounds[count - 1];
  }

  // The ROUND-CHANGE messages for exactly the current round, in order of sender.
  [[nodiscard]] std::vector<RoundChange> changes() const {
    std::vector<RoundChange> changes;
    for (const auto& [sender, change] : latest_) {
      if (change->round == current_) changes.push_back(*change);
    }
    return changes;
  }

 private:
  std::uint64_t current_ = 0;
  std::map<ReplicaId, Verified<RoundChange>> latest_;
};

}  // namespace fnf
