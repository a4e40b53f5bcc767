#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "execution/partition_state.h"
#include "execution/position.h"
#include "execution/sessions.h"
#include "protocol/messages.h"
#include "protocol/results.h"

namespace fnf {

// Whom replies are for: one client object.
using Recipient = std::pair<PublicKey, Instance>;
using ReplyQueues = std::map<Recipient, std::vector<Run>>;

// Runs committed batches through the application, each request exactly once. One thread uses it at
// a time. It throws only if the state store fails.
class Executor {
 public:
  Executor(const Membership& members, const Application& application, StateStore& store);

  // After a restart, whether the state store has this slot's effects already.
  [[nodiscard]] bool has_executed(const Slot& slot) const { return position_.has_executed(slot); }
  // Takes a verified batch that it has not executed.
  void execute(const Batch& batch);
  // Follows the last batch of `epoch`. Does nothing if execution is past it.
  void end_epoch(Epoch epoch);
  // Puts a peer's state in the place of ours.
  void install(StateReplacement& replacement);
  // Queues again a session's stored replies, from the run that starts at `first`.
  void recall(const SessionId& session, std::uint64_t first);

  ReplyQueues take_replies();
  // Hands the writes so far to the store. Replies need not wait for this: the journal can redo
  // them.
  void flush();

  [[nodiscard]] Epoch epoch() const { return position_.epoch(); }
  [[nodiscard]] std::uint64_t executed_requests() const { return position_.requests(); }
  // Covers each bucket's requests and results, in that bucket's order.
  [[nodiscard]] Digest digest() const;
  [[nodiscard]] const std::vector<Digest>& bucket_digests() const { return position_.digests(); }

 private:
  static constexpr std::size_t kUnflushedBytesMax = 4 * kMiB;
  static constexpr std::size_t kQueuedReplyBytesMax = 32 * kMiB;
  static constexpr std::size_t kRepeatedBytesMax = 4 * kMiB;

  void execute(const BundleView& bundle, const Header& header, std::uint64_t position);
  Bytes run(const BundleView& bundle, const Place& place, Session& session);
  void call(const Request& request, PartitionState& state, ResultsWriter& results);
  void repeat(const BundleHead& head);
  void reply(const SessionId& session, std::vector<Run> runs);

  const Membership& members_;
  const Application& application_;
  Transaction transaction_;
  Sessions sessions_;
  Position position_;
  ReplyQueues replies_;
  std::size_t reply_bytes_ = 0;
  // The repeats that the current batch has had answered.
  std::set<std::pair<SessionId, std::uint64_t>> repeated_;
  std::size_t repeated_bytes_ = 0;
};

}  // namespace fnf
