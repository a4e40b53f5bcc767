#pragma once

#include <deque>
#include <map>
#include <vector>

#include "protocol/messages/effects.h"

namespace fnf {

// Puts committed slots into execution order. No slot of an epoch executes before the previous epoch
// has ended (rule X6). In total order the sequencer also merges the lanes: each batch of the
// primary carries a cut, which is one slot index for each lane, and the slots up to the cut execute
// before that batch (rule T3).
class Sequencer {
 public:
  explicit Sequencer(const Membership& members);

  // Takes a committed slot or the end of an epoch, and appends to `due` everything that can now be
  // executed.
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
  // For each lane, the slots that wait for a cut. Only total order uses this.
  std::vector<std::deque<CommittedSlot>> waiting_;
  // The index of the last slot received in each lane of the current epoch.
  Cut received_;
  // Slots that were committed in a later epoch than the current one.
  std::map<Epoch, std::vector<CommittedSlot>> later_;
};

}  // namespace fnf
