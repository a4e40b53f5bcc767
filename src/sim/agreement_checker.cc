#include "sim/agreement_checker.h"

#include <algorithm>

#include "sim/describe.h"

namespace fnf::sim {
namespace {

// Returns what the event decides, if anything: a slot or, with index 0, the closing that opens an
// epoch.
std::optional<Slot> decided_by(const Event& event) {
  if (event.kind == EventKind::committed) return event.slot;
  if (event.kind == EventKind::epoch_entered) return Slot{event.slot.epoch, {}, {}};
  return std::nullopt;
}

std::string words(const Execution& execution) {
  return "request " + std::to_string(execution.request) + " of bucket " +
         std::to_string(execution.bucket) + " with counter " + std::to_string(execution.counter) +
         " in epoch " + std::to_string(raw(execution.epoch));
}

}  // namespace

void AgreementChecker::on_event(ReplicaId replica, const Event& event) {
  if (event.kind == EventKind::state_installed) return resume(replica, event.slot.epoch);
  const std::optional<Slot> decided = decided_by(event);
  if (!decided) return;
  const Event& first = decisions_.try_emplace(*decided, event).first->second;
  if (first.digest != event.digest) {
    violate(describe(replica) + " has " + describe(event) + ", after " + describe(first));
  }
}

void AgreementChecker::on_executed(ReplicaId replica, const Execution& execution) {
  History& history = histories_[order_ == Order::total ? 0 : execution.bucket];
  std::size_t& reached = history.reached[replica];
  if (history.restarted.erase(replica) > 0) {
    // Find where the replica has resumed. The match includes the counter, so it fails if the
    // request's write from before the restart survived and has now been applied twice.
    const auto begin = history.executions.begin();
    reached = std::find(begin, begin + static_cast<std::ptrdiff_t>(reached), execution) - begin;
  }
  const std::size_t place = reached++;
  if (place == history.executions.size()) return extend(history, replica, execution);
  if (history.executions[place] != execution) {
    violate(describe(replica) + " ran " + words(execution) + " where another ran " +
            words(history.executions[place]));
  }
}

void AgreementChecker::on_boundary(ReplicaId replica, Epoch epoch, std::uint64_t contents) {
  if (contents_.try_emplace(epoch, contents).first->second != contents) {
    violate(describe(replica) + " begins epoch " + std::to_string(raw(epoch)) +
            " with other contents in its state store than another did");
  }
}

std::size_t AgreementChecker::History::start_of(Epoch epoch) const {
  const auto earlier = [&](const Execution& execution) { return execution.epoch < epoch; };
  return std::partition_point(executions.begin(), executions.end(), earlier) - executions.begin();
}

// Expects the replica's next execution in each history to be the first of `epoch`.
void AgreementChecker::resume(ReplicaId replica, Epoch epoch) {
  for (auto& [bucket, history] : histories_) {
    history.reached[replica] = history.start_of(epoch);
    history.restarted.erase(replica);
  }
}

void AgreementChecker::on_lost(ReplicaId replica, Loss loss) {
  if (takes_state(loss)) resume(replica, kFirstEpoch);
}

void AgreementChecker::on_restart(ReplicaId replica) {
  for (auto& [bucket, history] : histories_) history.restarted.insert(replica);
}

// Adds an execution that no replica has made before. The counter is checked here because comparing
// replicas would miss a bug that they all share, such as keeping a failed request's write.
void AgreementChecker::extend(History& history, ReplicaId replica, const Execution& execution) {
  if (execution.counter != history.counter + 1) {
    violate(describe(replica) + " ran " + words(execution) + " when the counter stood at " +
            std::to_string(history.counter));
  }
  if (!execution.failed) history.counter = execution.counter;
  history.executions.push_back(execution);
}

}  // namespace fnf::sim
