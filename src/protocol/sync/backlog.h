#pragma once

#include <deque>

#include "protocol/messages/weight.h"
#include "protocol/ordering/lane.h"

namespace fnf {

// Hands committed slots to execution in order, and keeps count of what execution has yet to finish.
// When that is too much for memory, a slot is spilled: execution reads it back from the journal.
class Backlog {
 public:
  explicit Backlog(DurableOutbox& outbox) : outbox_(outbox) {}

  void add(const Commit& commit) {
    const Batch& batch = *commit.batch;
    CommittedSlot slot{batch, std::nullopt, weight_of(commit.bytes, batch.header.requests)};
    if ((weight_ > kSpillWeight && slot.weight > 0) || batch.bundles.size() < commit.bytes) {
      slot.batch.bundles = {};
      slot.spilled = commit.record;
    }
    weight_ += slot.weight;
    if (batch.header.slot.leader == outbox_.self) {
      own_weight_ += slot.weight;
      led_requests_ += batch.header.requests;
    }
    waiting_.emplace_back(std::move(slot));
  }

  void add(EpochEnd end) { waiting_.emplace_back(std::move(end)); }

  // Passes on what was added. A spilled slot, and all that follows it, waits until it is durable.
  void release() {
    for (; !waiting_.empty(); waiting_.pop_front()) {
      const auto* slot = std::get_if<CommittedSlot>(&waiting_.front());
      if (slot != nullptr && slot->spilled && !outbox_.durable(*slot->spilled)) return;
      outbox_.effects.committed.push_back(std::move(waiting_.front()));
    }
  }

  void on_executed(const Executed& executed) {
    weight_ -= executed.weight;
    if (executed.leader == outbox_.self) own_weight_ -= executed.weight;
  }

  // The weight of the slots of our own lane that wait for execution.
  [[nodiscard]] std::size_t own_weight() const { return own_weight_; }
  // The number of requests that have committed in our own lane since restart_count().
  [[nodiscard]] std::uint64_t led_requests() const { return led_requests_; }
  void restart_count() { led_requests_ = 0; }

 private:
  static constexpr std::size_t kSpillWeight = 48 * kMiB;

  DurableOutbox& outbox_;
  std::deque<Committed> waiting_;
  std::size_t weight_ = 0;
  std::size_t own_weight_ = 0;
  std::uint64_t led_requests_ = 0;
};

}  // namespace fnf
