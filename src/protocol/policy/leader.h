#pragma once

#include <map>

#include "protocol/policy/linger.h"
#include "protocol/policy/mempool.h"
#include "protocol/policy/peer_accounts.h"

namespace fnf {

// Decides, for one epoch, when this replica proposes a batch in its own lane, and what goes into
// it.
class Leader {
 public:
  Leader(const Core& core, Requests& ask, PeerAccounts& accounts, Instant now)
      : core_(core), ask_(ask), accounts_(accounts), last_commit_(now) {}

  void add(Instant now, Submitted submitted);
  // Proposes as many batches as are due. Once our uncommitted batches weigh `room`, it proposes
  // only cuts, timed bundles, and the bundles of clients that send little (rule K3).
  void propose(Instant now, std::size_t room);
  // Counts a proposal, new or from the journal, as uncommitted.
  void track(Instant now, RecordId record, const Batch& batch);
  void on_committed(Instant now, const ParsedBatch& batch);

  // The last slot whose batch has left this replica.
  [[nodiscard]] SlotIndex announced() const;

 private:
  // Times n², this many bytes cost about as much as the votes on a slot do.
  static constexpr std::size_t kSlotCostBytes = 4 * kKiB;
  // Large batches are proposed without waiting, until this many bytes are uncommitted. They also
  // need this much room, or they would get ever smaller.
  static constexpr std::size_t kUncommittedBytesMax = 4 * kMiB;
  static constexpr std::size_t kRoomForLargeMin = 512 * kKiB;

  struct Proposal {
    RecordId record{};
    std::size_t bytes = 0;
    std::size_t requests = 0;
    Instant time;
  };

  [[nodiscard]] bool was_paused(Instant now) const;
  bool has_priority(Instant now, ReplicaId forwarder, const Bundle& bundle);
  [[nodiscard]] bool pipeline_open() const;
  [[nodiscard]] bool worth_a_slot() const;
  [[nodiscard]] bool requests_due(std::size_t room) const;
  [[nodiscard]] Cut next_cut() const;
  bool lingers(Instant now, std::size_t room);

  const Core& core_;
  Requests& ask_;
  PeerAccounts& accounts_;
  const Lane& lane_ = core_.history().current().lane(core_.self);
  Mempool mempool_{core_.members.settings};
  Linger linger_{core_.members.timeouts().linger_max};
  std::map<SlotIndex, Proposal> uncommitted_;
  std::size_t uncommitted_bytes_ = 0;
  std::size_t uncommitted_requests_ = 0;
  Instant last_commit_;
  Instant pause_counts_until_;
  Cut last_cut_ = Cut(core_.members.size());
};

}  // namespace fnf
