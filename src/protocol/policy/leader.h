#pragma once

#include <map>
#include <span>

#include "protocol/ordering/lane.h"
#include "protocol/policy/collector.h"
#include "protocol/policy/linger.h"
#include "protocol/policy/mempool.h"

namespace fnf {

// A replica's part as the leader of its own lane, for one epoch: it proposes batches, and turns the
// backups' votes into certificates.
class Leader {
 public:
  Leader(Context& context, Lane& lane)
      : context_(context), lane_(lane), mempool_(context.members.settings), collector_(context) {}

  void add(Submitted submitted);
  // Proposes as many batches as are due. `seen` is the end of each lane's committed prefix. Once
  // the uncommitted ones weigh `room`, only cuts, and timed and light bundles, are (rule K3).
  void propose(const Cut& seen, std::size_t room);

  // Counts a proposal, new or from the journal, as uncommitted.
  void track(RecordId record, const Batch& batch);

  void on_vote(ReplicaId from, Vote vote);
  void on_combined(const SharesCombined& result);
  void on_committed(const ParsedBatch& batch);
  void on_tick();

  // The last slot whose batch has left this replica.
  [[nodiscard]] SlotIndex announced() const;

 private:
  // Full batches are proposed without waiting, up to this many bytes of uncommitted ones, and only
  // while there is this much room, or they would get ever smaller.
  static constexpr std::size_t kUncommittedBytesMax = 4 * kMiB;
  static constexpr std::size_t kRoomForFullMin = 512 * kKiB;

  struct Proposal {
    RecordId record{};
    std::size_t bytes = 0;
    std::size_t requests = 0;
    Instant time;
  };

  [[nodiscard]] bool was_idle() const;
  bool has_priority(ReplicaId forwarder, const Bundle& bundle);
  [[nodiscard]] SlotIndex proposed() const { return lane_.highest(); }
  [[nodiscard]] bool pipeline_open() const;
  [[nodiscard]] bool requests_due(std::size_t room) const;
  bool lingers(std::size_t room);
  void propose_batch(const Cut& cut, std::span<const Verified<Bundle>> bundles);

  Context& context_;
  Lane& lane_;
  Mempool mempool_;
  Collector collector_;
  Linger linger_{Linger::longest(context_.members.progress_timeout())};
  std::map<SlotIndex, Proposal> uncommitted_;
  std::size_t uncommitted_bytes_ = 0;
  std::size_t uncommitted_requests_ = 0;
  Instant last_commit_ = context_.now;
  Instant idle_spell_counts_until_;
  Cut last_cut_ = Cut(context_.members.size());
};

}  // namespace fnf
