#include "engine/execution_stage.h"

#include "base/invariant.h"
#include "engine/records.h"

namespace fnf {

ExecutionStage::ExecutionStage(const EngineParts& parts, ClientDesk& desk, StatusBoard& board,
                               StageQueue<Input>& core, std::function<void(Boundary)> on_boundary)
    : jobs(parts.host, Stage::execution),
      states(parts.host, Stage::execution),
      self_(parts.self),
      host_(parts.host),
      journal_(parts.journal),
      store_(parts.store),
      desk_(desk),
      board_(board),
      core_(core),
      on_boundary_(std::move(on_boundary)),
      sequencer_(parts.members),
      executor_(parts.members, parts.application, parts.store) {
  publish_status();
}

void ExecutionStage::run() {
  install_fetched();
  for (Job& job : jobs.take()) std::visit([this](auto& body) { take(body); }, job);
  executor_.flush();
}

void ExecutionStage::take(Committed& committed) {
  std::vector<Committed> due;
  sequencer_.add(std::move(committed), due);
  for (Committed& next : due) {
    install_fetched();
    std::visit([this](auto& step) { execute(step); }, next);
  }
}

// A few bytes can ask for megabytes, so each client key gets about a tenth of this stage's time.
void ExecutionStage::take(const Recall& asked) {
  using namespace std::chrono_literals;
  constexpr Duration kPerRun = 30us;
  constexpr Duration kPerByte = 20ns;
  constexpr Duration kCreditMax = 200ms;
  const Instant now = host_.now();
  Pace& pace = recalls_[asked.session.client];
  if (!pace.take(now, kPerRun, kCreditMax)) return board_.count_reject(name(Reject::over_limit));

  executor_.recall(asked.session, asked.first);
  ReplyQueues replies = executor_.take_replies();
  for (const auto& [recipient, runs] : replies) {
    for (const Run& run : runs) pace.charge(now, kPerRun + kPerByte * std::ssize(run.results));
  }
  desk_.send(std::move(replies));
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

void ExecutionStage::execute(CommittedSlot& slot) {
  const Slot position = slot.batch.header.slot;
  if (!executor_.has_executed(position)) {
    if (slot.spilled) {
      // No record goes before its epoch has been executed.
      const std::optional<Bytes> record = journal_.read(*slot.spilled);
      FNF_INVARIANT(record.has_value());
      slot.batch = std::get<Batch>(decode_record(*slot.spilled, *record));
    }
    executor_.execute(std::exchange(slot.batch, {}));
    publish_status();  // First, so that a client that has its reply finds it counted.
    desk_.send(executor_.take_replies());
  }
  core_.post(Executed{position.leader, slot.weight});
}

// Clients hear of an epoch after the replies of the last, and so repeat only what it dropped.
void ExecutionStage::execute(EpochEnd& end) {
  const Epoch ended = end.certificate.ready.header.slot.epoch;
  FNF_INVARIANT(ended <= executor_.epoch());
  const bool news = ended == executor_.epoch();
  executor_.end_epoch(ended);
  desk_.announce({std::move(end.certificate)});
  if (news) reach_boundary();
}

void ExecutionStage::reach_boundary() {
  executor_.flush();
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
