#pragma once

#include <deque>

#include "protocol/lane.h"

namespace fnf {

// Hands committed slots to execution, and keeps count of what it has yet to finish (rule K3).
class Backlog {
 public:
  explicit Backlog(Context& context) : context_(context) {}

  void add(const Commit& commit) {
    const Batch& batch = *commit.batch;
    CommittedSlot slot{batch, std::nullopt,
                       commit.bytes + batch.header.requests * kWeightPerRequest};
    if ((weight_ > kSpillWeight && slot.weight > 0) || batch.bundles.size() < commit.bytes) {
      slot.batch.bundles = {};
      slot.spilled = commit.record;
    }
    weight_ += slot.weight;
    if (batch.header.slot.leader == context_.self) {
      own_weight_ += slot.weight;
      led_requests_ += batch.header.requests;
    }
    waiting_.emplace_back(std::move(slot));
  }

  void add(EpochEnd end) { waiting_.emplace_back(std::move(end)); }

  // Passes on what was added, in order. A spilled slot can be read back only once it is durable.
  void release() {
    for (; !waiting_.empty(); waiting_.pop_front()) {
      const auto* slot = std::get_if<CommittedSlot>(&waiting_.front());
      if (slot != nullptr && slot->spilled && !context_.durable(*slot->spilled)) return;
      context_.out.committed.push_back(std::move(waiting_.front()));
    }
  }

  void on_executed(const Executed& executed) {
    weight_ -= executed.weight;
    if (executed.leader == context_.self) own_weight_ -= executed.weight;
  }

  // Whether we should stop adding to it as a leader. Only our own slots count, or a leader that
  // floods could silence the others.
  [[nodiscard]] bool high() const {
    return own_weight_ > (context_.members.settings.leaders == 1 ? 4 : 1) * kThrottleWeight;
  }
  void restart_count() { led_requests_ = 0; }
  // Committed under our leadership since then.
  [[nodiscard]] std::uint64_t led_requests() const { return led_requests_; }

 private:
  // A slot weighs its bytes, and this much for each request, however short.
  static constexpr std::size_t kWeightPerRequest = 128;
  static constexpr std::size_t kThrottleWeight = 4 * kMiB;
  static constexpr std::size_t kSpillWeight = 48 * kMiB;

  Context& context_;
  std::deque<Committed> waiting_;
  std::size_t weight_ = 0;
  std::size_t own_weight_ = 0;
  std::uint64_t led_requests_ = 0;
};

}  // namespace fnf
