#include "engine/execution_stage.h"

#include <algorithm>
#include <set>

#include "base/costs.h"
#include "base/invariant.h"
#include "engine/records.h"

namespace fnf {

ExecutionStage::ExecutionStage(const EngineParts& parts, ClientConnections& clients,
                               StatusBoard& board, StageQueue<Input>& core,
                               std::function<void(Boundary)> on_boundary)
    : jobs(parts.host, Stage::execution),
      states(parts.host, Stage::execution),
      self_(parts.self),
      width_(parts.workers.width()),
      host_(parts.host),
      journal_(parts.journal),
      store_(parts.store),
      clients_(clients),
      board_(board),
      core_(core),
      on_boundary_(std::move(on_boundary)),
      sequencer_(parts.members),
      executor_(parts.members, parts.application, parts.store, parts.workers, parts.buffer_bytes) {
  publish_status();
}

void ExecutionStage::run() {
  for (Job& job : jobs.take()) std::visit([this](auto& body) { take(body); }, job);
  for (install_fetched(); !due_.empty(); install_fetched()) {
    if (auto* end = std::get_if<EpochEnd>(&due_.front())) {
      execute(*end);
      due_.pop_front();
    } else {
      execute(next_parallel_slots());
    }
  }
  if (reads_.serve()) host_.wake(Stage::execution);
}

void ExecutionStage::take(Committed& committed) { sequencer_.add(std::move(committed), due_); }

// Buffered writes go to the state store after an idle tick. Under load they stay buffered for as
// long as they fit.
void ExecutionStage::take(Tick /*tick*/) {
  reads_.on_tick();
  if (!std::exchange(executed_since_tick_, false)) executor_.flush();
}

// The rate limit is needed because a few bytes can ask for megabytes.
void ExecutionStage::take(const ResendReplies& asked) {
  const Instant now = host_.now();
  TokenBucket& limit = resend_limits_[asked.session.client];
  if (!limit.take(now, cost::kResentRun, cost::kClientBurst))
    return board_.count_reject(name(Reject::over_limit));

  executor_.recall(asked.session, asked.first);
  ReplyQueues replies = executor_.take_replies();
  for (const auto& [recipient, runs] : replies) {
    for (const Run& run : runs)
      limit.charge(now, cost::kResentRun + cost::kResentByte * std::ssize(run.results));
  }
  clients_.send(std::move(replies));
}

void ExecutionStage::install_fetched() {
  for (const FetchedState& fetched : states.take()) {
    if (executor_.epoch() >= fetched.epoch) continue;
    executor_.install(*fetched.replacement);
    FNF_INVARIANT(executor_.epoch() == fetched.epoch);
    host_.observe({EventKind::state_installed, {fetched.epoch, self_, {}}, {}});
    reach_boundary();
  }
}

// Takes slots that can execute in parallel: the first waiting slot of each runner, up to the end of
// the epoch. A runner executes its share of the lanes in order.
std::vector<CommittedSlot> ExecutionStage::next_parallel_slots() {
  constexpr std::size_t kLookAheadPerWorker = 4;
  std::vector<CommittedSlot> slots;
  std::set<std::size_t> busy;
  std::size_t passed = 0;
  for (auto next = due_.begin(); next != due_.end() && slots.size() < width_;) {
    auto* slot = std::get_if<CommittedSlot>(&*next);
    if (slot == nullptr || passed == kLookAheadPerWorker * width_) break;
    if (busy.insert(executor_.runner_of(slot->batch.header.slot)).second) {
      slots.push_back(std::move(*slot));
      next = due_.erase(next);
    } else {
      ++passed;
      ++next;
    }
  }
  return slots;
}

void ExecutionStage::execute(std::vector<CommittedSlot> slots) {
  std::vector<Batch> batches;
  std::vector<Input> executed;
  for (CommittedSlot& slot : slots) {
    executed.emplace_back(Executed{slot.batch.header.slot.leader, slot.weight});
    if (!executor_.has_executed(slot.batch.header.slot)) batches.push_back(batch_of(slot));
  }
  if (!batches.empty()) {
    const std::uint64_t before = executor_.executed_requests();
    executor_.execute(batches);
    const std::uint64_t count = executor_.executed_requests() - before;
    board_.measure([&](Measures& measures) { measures.requests_executed_here += count; });
    executed_since_tick_ = true;
    publish_status();  // Before the replies, so that the status is never behind them.
    clients_.send(executor_.take_replies());
    reads_.serve_after(count);
  }
  core_.post_all(std::move(executed));
}

Batch ExecutionStage::batch_of(CommittedSlot& slot) {
  if (!slot.spilled) return std::move(slot.batch);
  // The batch was dropped from memory. The journal keeps its record until its epoch has been
  // executed.
  const std::optional<Bytes> record = journal_.read(*slot.spilled);
  FNF_INVARIANT(record.has_value());
  return std::get<Batch>(decode_record(*slot.spilled, *record));
}

// Clients learn of a new epoch only after the old epoch's last replies. So they resend only the
// requests that the old epoch dropped.
void ExecutionStage::execute(EpochEnd& end) {
  const Epoch ended = end.certificate.commit.header.slot.epoch;
  FNF_INVARIANT(ended <= executor_.epoch());
  const bool first_time = ended == executor_.epoch();
  executor_.end_epoch(ended, end.certificate.configuration.versions);
  clients_.announce({std::move(end.certificate)});
  if (first_time) reach_boundary();
}

void ExecutionStage::reach_boundary() {
  on_boundary_({executor_.epoch(), store_.snapshot(), executor_.bucket_digests()});
  core_.post(StateReached{executor_.epoch()});
  board_.end_epoch_change(host_.now());
  publish_status();
}

void ExecutionStage::publish_status() {
  std::string digest = to_hex(view(executor_.digest()));
  board_.update([&](ReplicaStatus& status) {
    status.executed_epoch = raw(executor_.epoch());
    status.executed_requests = executor_.executed_requests();
    status.state_digest = std::move(digest);
  });
}

}  // namespace fnf
