#pragma once

#include <map>
#include <optional>
#include <vector>

#include "protocol/context.h"

namespace fnf {

// Which attempt at a closing we are in, its timer, and the latest attempt-change of each replica
// (rule E8).
class Rounds {
 public:
  explicit Rounds(Context& context) : context_(context) {}

  [[nodiscard]] std::uint64_t current() const { return current_; }
  void enter(std::uint64_t round);

  [[nodiscard]] bool is_news(ReplicaId sender, std::uint64_t round) const;
  void add(const Verified<RoundChange>& change);
  // The highest attempt that `count` replicas have reached.
  [[nodiscard]] std::uint64_t reached_by(std::uint32_t count) const;
  // The attempt-changes for exactly the current attempt, in order of sender.
  [[nodiscard]] std::vector<RoundChange> changes() const;

  // Does nothing if it is running.
  void start_timer();
  [[nodiscard]] bool timed_out() const { return deadline_ && context_.now >= *deadline_; }

 private:
  Context& context_;
  std::uint64_t current_ = 0;
  std::optional<Instant> deadline_;
  std::map<ReplicaId, Verified<RoundChange>> latest_;
};

}  // namespace fnf
