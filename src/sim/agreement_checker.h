#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <vector>

#include "base/settings.h"
#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Checks that correct replicas agree. They commit the same batch in each slot, and begin each epoch
// with the same contents in their state stores. Each bucket (in total order, the whole cluster) has
// one history of requests and results, and every replica has executed a prefix of it or has
// received that prefix as a snapshot.
class AgreementChecker final : public Checker {
 public:
  explicit AgreementChecker(Order order) : Checker("agreement"), order_(order) {}

  void on_event(ReplicaId replica, const Event& event) override {
    if (event.kind == EventKind::state_installed) return resume(replica, event.slot.epoch);
    const std::optional<Slot> decided = decided_by(event);
    if (!decided) return;
    const Event& first = decisions_.try_emplace(*decided, event).first->second;
    if (first.digest != event.digest) {
      violate(describe(replica) + " has " + describe(event) + ", after " + describe(first));
    }
  }

  void on_executed(ReplicaId replica, const Execution& execution) override {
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

  void on_boundary(ReplicaId replica, Epoch epoch, std::uint64_t contents) override {
    if (contents_.try_emplace(epoch, contents).first->second != contents) {
      violate(describe(replica) + " begins epoch " + std::to_string(raw(epoch)) +
              " with other contents in its state store than another did");
    }
  }

  void on_restart(ReplicaId replica) override {
    for (auto& [bucket, history] : histories_) history.restarted.insert(replica);
  }

  void on_lost(ReplicaId replica, Loss loss) override {
    if (takes_state(loss)) resume(replica, kFirstEpoch);
  }

 private:
  // Returns what the event decides, if anything: a slot or, with index 0, the closing that opens an
  // epoch.
  static std::optional<Slot> decided_by(const Event& event) {
    if (event.kind == EventKind::committed) return event.slot;
    if (event.kind == EventKind::epoch_entered) return Slot{event.slot.epoch, {}, {}};
    return std::nullopt;
  }

  static std::string words(const Execution& execution) {
    return "request " + std::to_string(execution.request) + " of bucket " +
           std::to_string(execution.bucket) + " with counter " + std::to_string(execution.counter) +
           " in epoch " + std::to_string(raw(execution.epoch));
  }

  struct History {
    std::vector<Execution> executions;
    std::uint64_t counter = 0;
    std::map<ReplicaId, std::size_t> reached;
    // Replicas that have restarted. Each may resume at any point that it had reached before.
    std::set<ReplicaId> restarted;

    // How many executions came before `epoch`.
    [[nodiscard]] std::size_t start_of(Epoch epoch) const {
      const auto earlier = [&](const Execution& execution) { return execution.epoch < epoch; };
      return std::partition_point(executions.begin(), executions.end(), earlier) -
             executions.begin();
    }
  };

  // Expects the replica's next execution in each history to be the first of `epoch`.
  void resume(ReplicaId replica, Epoch epoch) {
    for (auto& [bucket, history] : histories_) {
      history.reached[replica] = history.start_of(epoch);
      history.restarted.erase(replica);
    }
  }

  // Adds an execution that no replica has made before. The counter is checked here because
  // comparing replicas would miss a bug that they all share, such as keeping a failed request's
  // write.
  void extend(History& history, ReplicaId replica, const Execution& execution) {
    if (execution.counter != history.counter + 1) {
      violate(describe(replica) + " ran " + words(execution) + " when the counter stood at " +
              std::to_string(history.counter));
    }
    if (!execution.failed) history.counter = execution.counter;
    history.executions.push_back(execution);
  }

  Order order_;
  std::map<Slot, Event> decisions_;
  std::map<Epoch, std::uint64_t> contents_;
  std::map<std::uint32_t, History> histories_;
};

}  // namespace fnf::sim
