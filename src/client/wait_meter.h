#pragma once

#include <optional>
#include <vector>

#include "base/typical_wait.h"
#include "protocol/messages/client_messages.h"

namespace fnf {

// Measures how long this client waits for each leader, and says which are slow (rule J1). Replicas
// cannot measure that, because they do not see what a leader has been sent.
class WaitMeter {
 public:
  explicit WaitMeter(const Membership& members) : members_(members), leaders_(members.size()) {}

  // Both take the time that a bundle has waited, and its weight (see weight_of).
  void on_answered(Instant now, ReplicaId leader, Duration wait, std::size_t weight);
  // Call this for each stream that is waiting, just before report().
  void on_unanswered(Instant now, ReplicaId leader, Duration wait, std::size_t weight);
  // The time before this was spent on other leaders, and on the epoch change.
  void on_epoch(Instant now) { epoch_began_ = now; }

  [[nodiscard]] bool due(Instant now) const {
    return now - period_began_ >= members_.timeouts().judging_period;
  }
  // Ends the period. Returns nothing if the client has not waited in it.
  std::optional<WaitReport> report(Instant now, const Configuration& configuration);

 private:
  struct Leader {
    TypicalWait waits;  // These two are of the current period.
    std::size_t answered_weight = 0;
    Duration wait{};  // Of the last period in which we waited for it, which ended at `measured`.
    std::optional<Instant> measured;
    double rate = 0;  // Weight a second.
    double best_rate = 0;
  };

  void end_period(Instant now, Leader& leader) const;
  [[nodiscard]] bool is_slow(Instant now, const Configuration& configuration, ReplicaId id) const;

  const Membership& members_;
  std::vector<Leader> leaders_;
  Instant period_began_;
  Instant epoch_began_;
};

}  // namespace fnf
