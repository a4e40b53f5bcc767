#pragma once

#include "protocol/lane.h"

namespace fnf {

// Hands committed slots to execution, and keeps count of what it has yet to finish (rule K3).
class Backlog {
 public:
  explicit Backlog(Context& context) : context_(context) {}

  void add(const Commit& commit) {
    const Batch& batch = *commit.batch;
    CommittedSlot slot{batch, std::nullopt,
                       batch.bundles.size() + batch.header.requests * kWeightPerRequest};
    if (weight_ > kSpillWeight && context_.durable(commit.record)) {
      slot.batch.bundles = {};
      slot.spilled = commit.record;
    }
    weight_ += slot.weight;
    context_.out.committed.push_back(std::move(slot));
  }

  void on_executed(const Executed& executed) { weight_ -= executed.weight; }

  // Whether we should stop adding to it as a leader.
  [[nodiscard]] bool high() const { return weight_ > kThrottleWeight; }

 private:
  // A slot weighs its bytes, and this much for each request, however short.
  static constexpr std::size_t kWeightPerRequest = 128;
  static constexpr std::size_t kThrottleWeight = 16 * kMiB;
  static constexpr std::size_t kSpillWeight = 48 * kMiB;

  Context& context_;
  std::size_t weight_ = 0;
};

}  // namespace fnf
