#pragma once

#include <map>
#include <vector>

#include "protocol/messages/verified.h"

namespace fnf {

// The round of an epoch change that we are in, and each replica's latest ROUND-CHANGE (rule E8).
class Rounds {
 public:
  [[nodiscard]] std::uint64_t current() const { return current_; }
  void enter(std::uint64_t round);

  [[nodiscard]] bool is_news(ReplicaId sender, std::uint64_t round) const;
  void add(const Verified<RoundChange>& change);
  // The highest round that `count` replicas have reached.
  [[nodiscard]] std::uint64_t reached_by(std::uint32_t count) const;
  // The ROUND-CHANGE messages for exactly the current round, in order of sender.
  [[nodiscard]] std::vector<RoundChange> changes() const;

 private:
  std::uint64_t current_ = 0;
  std::map<ReplicaId, Verified<RoundChange>> latest_;
};

}  // namespace fnf
