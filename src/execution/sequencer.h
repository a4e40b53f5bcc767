#pragma once

#include <deque>
#include <map>
#include <vector>

#include "protocol/messages/effects.h"

namespace fnf {

// Puts committed slots in the order of their execution: nothing of an epoch before the end of the
// one before it (rule X6) and, in total order, every lane's slots where the primary's cuts put them
// (rule T3).
class Sequencer {
 public:
  explicit Sequencer(const Membership& members);

  // Appends to `due` all that can now be executed.
  void add(Committed committed, std::deque<Committed>& due);

 private:
  void begin(const Configuration& configuration);
  void add_current(CommittedSlot slot, std::deque<Committed>& due);
  void end_epoch(EpochEnd end, std::deque<Committed>& due);
  [[nodiscard]] bool has_all_under(const Cut& cut) const;
  void release_under(const Cut& cut, std::deque<Committed>& due);

  const Membership& members_;
  Epoch epoch_{};
  ReplicaId primary_{};
  std::vector<std::deque<CommittedSlot>> waiting_;  // By lane, in total order.
  Cut received_;
  std::map<Epoch, std::vector<CommittedSlot>> later_;
};

}  // namespace fnf
