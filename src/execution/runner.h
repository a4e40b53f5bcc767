#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "execution/partition_state.h"
#include "execution/position.h"
#include "execution/reading.h"
#include "execution/sessions.h"
#include "execution/slot_budget.h"
#include "protocol/messages/messages.h"
#include "protocol/messages/results.h"

namespace fnf {

// The client object that a reply goes to: its public key, and its instance of that key.
using Recipient = std::pair<PublicKey, Instance>;
using ReplyQueues = std::map<Recipient, std::vector<Run>>;

// Executes the batches of some lanes, and buffers their writes. It passes each request to the
// application exactly once, and answers duplicates from the stored replies. A "run" is a sequence
// of one session's requests that execute together, and whose results are stored and sent as one
// unit.
//
// Only one thread may use a runner at a time. It throws only if the state store fails.
class Runner {
 public:
  struct Limits {
    std::size_t buffered_bytes = 0;  // The runner flushes when it has buffered more than this.
    std::size_t reply_bytes = 0;     // The runner queues no further replies beyond this.
  };

  Runner(const Membership& members, const Application& application, StateStore& store,
         Position& position, std::vector<ReplicaId> lanes, Limits limits);

  void execute(const Batch& batch);
  void flush();
  // Call this only after every runner has been flushed.
  void expire_sessions(Epoch epoch) { sessions_.expire(epoch); }

  // Whether this runner may hold writes to `bucket` that the store does not have yet.
  [[nodiscard]] bool buffers(BucketId bucket) const { return buffered_[raw(bucket)]; }
  void recall(const SessionId& session, std::uint64_t first);
  AnsweredRead read(const PublicKey& client, const Read& read);
  void move_replies_to(ReplyQueues& all);

 private:
  static constexpr std::size_t kRepeatedBytesMax = 4 * kMiB;

  [[nodiscard]] std::uint32_t partition_of(BucketId bucket) const {
    return members_.settings.order == Order::partitioned ? raw(bucket) : 0;
  }
  void execute(const BundleView& bundle, const Header& header, std::uint64_t position);
  Bytes run(const BundleView& bundle, const Place& place, Session& session, SlotBudget& budget);
  void call(ByteView request, const SessionId& session, PartitionState& state,
            ResultsWriter& results);
  void require_bucket(ByteView request, const SessionId& session) const;
  void repeat(const BundleView& bundle, const Session& session);
  void reply(const SessionId& session, std::vector<Run> runs);

  const Membership& members_;
  const Application& application_;
  Position& position_;
  const std::vector<ReplicaId> lanes_;
  const Limits limits_;
  Transaction transaction_;
  std::vector<bool> buffered_;  // By bucket.
  Sessions sessions_;
  WriteDigest writes_;  // The checksum of the current run's writes.
  ReplyQueues replies_;
  std::size_t reply_bytes_ = 0;
  // The duplicate bundles that have been answered in the current batch, by session and first
  // request number.
  std::set<std::pair<SessionId, std::uint64_t>> repeated_;
  std::size_t repeated_bytes_ = 0;
  std::map<PublicKey, SlotBudget> budgets_;  // In the current batch.
  std::size_t slot_work_ = 0;                // What they have spent together.
};

}  // namespace fnf
