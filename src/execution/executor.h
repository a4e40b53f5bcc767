#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "base/workers.h"
#include "execution/runner.h"

namespace fnf {

// Executes committed batches. In partitioned order the lanes of an epoch share no bucket, so it
// deals them out to runners that can work at once. One thread uses it at a time. It throws only if
// the state store fails.
class Executor {
 public:
  // For all runners together. A key that is written again while it is buffered costs the store
  // nothing.
  static constexpr std::size_t kBufferBytes = 32 * kMiB;

  Executor(const Membership& members, const Application& application, StateStore& store,
           Workers& workers = no_workers(), std::size_t buffer_bytes = kBufferBytes);

  // After a restart, whether the state store has this slot's effects already.
  [[nodiscard]] bool has_executed(const Slot& slot) const { return position_.has_executed(slot); }
  [[nodiscard]] std::size_t runner_of(const Slot& slot) const {
    return raw(slot.leader) % runners_.size();
  }
  // Takes verified batches that it has not executed, each for a different runner.
  void execute(std::span<const Batch> batches);
  void execute(const Batch& batch) { execute({&batch, 1}); }
  // Follows the last batch of `epoch`, and flushes. Does nothing if execution is past it. The next
  // epoch executes under `next`.
  void end_epoch(Epoch epoch, const Versions& next);
  // Puts a peer's state in the place of ours.
  void install(StateReplacement& replacement);
  // Queues again a session's stored replies, from the run that starts at `first`.
  void recall(const SessionId& session, std::uint64_t first);

  ReplyQueues take_replies();
  // Hands the writes so far to the store. Replies need not wait for this: the journal can redo
  // them.
  void flush();

  [[nodiscard]] Epoch epoch() const { return position_.epoch(); }
  [[nodiscard]] const Versions& versions() const { return position_.versions(); }
  [[nodiscard]] std::uint64_t executed_requests() const { return position_.requests(); }
  // Covers each bucket's requests, results and writes, in that bucket's order.
  [[nodiscard]] Digest digest() const;
  [[nodiscard]] const std::vector<Digest>& bucket_digests() const { return position_.digests(); }

 private:
  Workers& workers_;
  Position position_;
  std::deque<Runner> runners_;
};

}  // namespace fnf
