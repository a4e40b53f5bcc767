#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "base/workers.h"
#include "execution/runner.h"

namespace fnf {

// Executes committed batches, by running their requests through the application.
//
// In partitioned order the lanes (the leaders' logs) of an epoch share no bucket, so their batches
// touch different state. The executor therefore divides the lanes among runners, which work in
// parallel. In total order there is one runner.
//
// Only one thread may use the executor at a time. It throws only if the state store fails.
class Executor {
 public:
  // The size of all the runners' write buffers together. A key that is overwritten while it is
  // buffered reaches the store only once.
  static constexpr std::size_t kBufferBytes = 16 * kMiB;

  Executor(const Membership& members, const Application& application, StateStore& store,
           Workers& workers = no_workers(), std::size_t buffer_bytes = kBufferBytes);

  // Whether the state already includes this slot's effects, as it may after a restart.
  [[nodiscard]] bool has_executed(const Slot& slot) const { return position_.has_executed(slot); }
  [[nodiscard]] std::size_t runner_of(const Slot& slot) const {
    return raw(slot.leader) % runners_.size();
  }
  // Executes the batches in parallel. Each must be verified, must not have been executed before,
  // and must belong to a different runner.
  void execute(std::span<const Batch> batches);
  void execute(const Batch& batch) { execute({&batch, 1}); }
  // Ends `epoch` after its last batch: flushes, expires sessions, and starts the next epoch under
  // the versions `next`. Does nothing if execution is already past `epoch`.
  void end_epoch(Epoch epoch, const Versions& next);
  // Replaces this replica's state with a snapshot that was fetched from its peers.
  void install(StateReplacement& replacement);
  // Queues a session's stored replies to be sent again, from the run that starts at request number
  // `first`.
  void recall(const SessionId& session, std::uint64_t first);
  // Answers an unordered read from the state as it is now. Its bucket must exist.
  AnsweredRead read(const PublicKey& client, const Read& read) {
    return runner_with(read.bucket).read(client, read);
  }

  ReplyQueues take_replies();
  // Applies the buffered writes to the store. Replies need not wait for this, because after a crash
  // the writes can be redone from the journal.
  void flush();

  [[nodiscard]] Epoch epoch() const { return position_.epoch(); }
  [[nodiscard]] const Versions& versions() const { return position_.versions(); }
  [[nodiscard]] std::uint64_t executed_requests() const { return position_.requests(); }
  // A digest of every bucket's requests, results and writes, each in that bucket's order. Correct
  // replicas have the same digest at the end of an epoch (rule X7).
  [[nodiscard]] Digest digest() const;
  [[nodiscard]] const std::vector<Digest>& bucket_digests() const { return position_.digests(); }

 private:
  // A runner that sees all writes to the bucket so far.
  Runner& runner_with(BucketId bucket);

  Workers& workers_;
  Position position_;
  std::deque<Runner> runners_;
};

}  // namespace fnf
