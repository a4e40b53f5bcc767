#include "execution/executor.h"

#include <algorithm>

namespace fnf {
namespace {

constexpr std::size_t kRunnersMax = 16;
// A flush is a single write to the store, and the runner executes nothing meanwhile. This limit
// keeps that pause short, and lets the buffer stay in the processor's cache.
constexpr std::size_t kRunnerBufferBytesMax = 1 * kMiB;
// The limit on queued replies, which the runners that work in parallel share, and the least that
// each runner gets.
constexpr std::size_t kReplyBytes = 32 * kMiB;
constexpr std::size_t kRunnerReplyBytesMin = 8 * kMiB;

}  // namespace

Executor::Executor(const Membership& members, const Application& application, StateStore& store,
                   Workers& workers, std::size_t buffer_bytes)
    : workers_(workers), position_(members, store) {
  const bool partitioned = members.settings.order == Order::partitioned;
  const std::size_t count = partitioned ? std::min<std::size_t>(members.size(), kRunnersMax) : 1;
  const Runner::Limits limits{
      std::min(buffer_bytes / count, kRunnerBufferBytesMax),
      std::max(kReplyBytes / std::min(count, workers.width()), kRunnerReplyBytesMin)};
  std::vector<std::vector<ReplicaId>> shares(count);
  for (const ReplicaId leader : members.ids()) shares[raw(leader) % count].push_back(leader);
  for (std::vector<ReplicaId>& lanes : shares) {
    runners_.emplace_back(members, application, store, position_, std::move(lanes), limits);
  }
}

void Executor::execute(std::span<const Batch> batches) {
  for (const Batch& batch : batches) {
    if (batch.header.slot.epoch <= epoch()) continue;
    flush();
    position_.begin_epoch(batch.header.slot.epoch, versions());
  }
  workers_.for_each(batches.size(), [&](std::size_t i) {
    runners_[runner_of(batches[i].header.slot)].execute(batches[i]);
  });
}

void Executor::end_epoch(Epoch epoch, const Versions& next) {
  if (epoch < position_.epoch()) return;
  flush();  // The next epoch may give a bucket to another runner, which must see its writes.
  // Expiry commits in several steps, and is safe to repeat after a crash.
  runners_.front().expire_sessions(epoch);
  position_.begin_epoch(epoch + 1, next);
}

void Executor::install(StateReplacement& replacement) {
  flush();
  replacement.install();
  position_.load();
}

void Executor::flush() {
  for (Runner& runner : runners_) runner.flush();
}

Runner& Executor::runner_with(BucketId bucket) {
  const auto writer =
      std::ranges::find_if(runners_, [&](const Runner& runner) { return runner.buffers(bucket); });
  return writer != runners_.end() ? *writer : runners_.front();
}

void Executor::recall(const SessionId& session, std::uint64_t first) {
  if (raw(session.bucket) < bucket_digests().size())
    runner_with(session.bucket).recall(session, first);
}

ReplyQueues Executor::take_replies() {
  ReplyQueues all;
  for (Runner& runner : runners_) runner.move_replies_to(all);
  return all;
}

Digest Executor::digest() const {
  Bytes all;
  all.reserve(position_.digests().size() * sizeof(Digest));
  for (const Digest& digest : position_.digests()) all += view(digest);
  return sha256(all);
}

}  // namespace fnf
