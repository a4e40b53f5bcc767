#pragma once

#include <map>

#include "protocol/collector.h"
#include "protocol/lane.h"
#include "protocol/pool.h"

namespace fnf {

// A replica's part as the leader of its own lane, for one epoch: it proposes batches, and turns the
// backups' votes into certificates.
class Leader {
 public:
  Leader(Context& context, Lane& lane)
      : context_(context), lane_(lane), pool_(context.members.settings), collector_(context) {}

  void add(const Verified<Bundle>& bundle, Hold hold);
  // Proposes as many batches as are due; none while our own execution is `backlogged` (rule K3).
  void propose(bool backlogged);

  void on_vote(ReplicaId from, Vote vote);
  void on_combined(const SharesCombined& result);
  void on_committed(const ParsedBatch& batch);
  void on_tick();

  // The last slot whose batch has left this replica.
  [[nodiscard]] SlotIndex announced() const;

 private:
  // Full batches are proposed without waiting, up to this many bytes of uncommitted ones.
  static constexpr std::size_t kUncommittedBytesMax = 4 * kMiB;

  struct Proposal {
    RecordId record{};
    std::size_t bytes = 0;
  };

  [[nodiscard]] SlotIndex proposed() const { return lane_.highest(); }
  [[nodiscard]] bool batch_due() const;

  Context& context_;
  Lane& lane_;
  Pool pool_;
  Collector collector_;
  std::map<SlotIndex, Proposal> uncommitted_;
  std::size_t uncommitted_bytes_ = 0;
};

}  // namespace fnf
