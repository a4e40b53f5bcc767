#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "execution/partition_state.h"
#include "execution/position.h"
#include "execution/sessions.h"
#include "protocol/messages/messages.h"
#include "protocol/messages/results.h"

namespace fnf {

// Whom replies are for: one client object.
using Recipient = std::pair<PublicKey, Instance>;
using ReplyQueues = std::map<Recipient, std::vector<Run>>;

// Runs the batches of some lanes through the application, each request exactly once, and buffers
// their writes. One thread uses it at a time. It throws only if the state store fails.
class Runner {
 public:
  struct Limits {
    std::size_t buffered_bytes = 0;  // Past this it flushes.
    std::size_t reply_bytes = 0;     // Past this it queues no more.
  };

  Runner(const Membership& members, const Application& application, StateStore& store,
         Position& position, std::vector<ReplicaId> lanes, Limits limits);

  void execute(const Batch& batch);
  void flush();
  // Only while no runner has anything to flush.
  void expire_sessions(Epoch epoch) { sessions_.expire(epoch); }

  // Whether the store is behind on that bucket, for writes that are buffered here.
  [[nodiscard]] bool buffers(BucketId bucket) const { return buffered_[raw(bucket)]; }
  void recall(const SessionId& session, std::uint64_t first);
  void move_replies_to(ReplyQueues& all);

 private:
  static constexpr std::size_t kRepeatedBytesMax = 4 * kMiB;

  void execute(const BundleView& bundle, const Header& header, std::uint64_t position);
  Bytes run(const BundleView& bundle, const Place& place, Session& session);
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
  WriteDigest writes_;  // Of the current run.
  ReplyQueues replies_;
  std::size_t reply_bytes_ = 0;
  // The repeats that the current batch has had answered.
  std::set<std::pair<SessionId, std::uint64_t>> repeated_;
  std::size_t repeated_bytes_ = 0;
};

}  // namespace fnf
