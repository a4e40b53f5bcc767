#pragma once

#include <algorithm>
#include <deque>

#include "protocol/messages/weight.h"
#include "protocol/ordering/lane.h"

namespace fnf {

// Hands committed slots to execution, and keeps count of what it has yet to finish (rule K3).
class Backlog {
 public:
  explicit Backlog(Context& context) : context_(context) {}

  void add(const Commit& commit) {
    const Batch& batch = *commit.batch;
    CommittedSlot slot{batch, std::nullopt, weight_of(commit.bytes, batch.header.requests)};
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
    if (executed.leader != context_.self || executed.weight == 0) return;
    own_weight_ -= executed.weight;
    recent_.push_back({context_.now, executed.weight});
    recent_weight_ += executed.weight;
  }

  // How much our lane may have under way, from proposal to execution. A newcomer waits behind all
  // of it, so it is what the lane has lately got through in T/5.
  std::size_t window() {
    const Instant since = context_.now - context_.members.progress_timeout() / 5;
    for (; !recent_.empty() && recent_.front().time < since; recent_.pop_front())
      recent_weight_ -= recent_.front().weight;
    const std::size_t lanes = context_.members.settings.leaders == 1 ? 4 : 1;
    return std::clamp(recent_weight_, lanes * kWindowMin, lanes * kWindowMax);
  }
  // What our committed slots leave of it. Only our own count, or a leader that floods could silence
  // the others.
  std::size_t room() { return std::max(window(), own_weight_) - own_weight_; }

  void restart_count() { led_requests_ = 0; }
  // Committed under our leadership since then.
  [[nodiscard]] std::uint64_t led_requests() const { return led_requests_; }

 private:
  static constexpr std::size_t kWindowMin = kMiB;
  static constexpr std::size_t kWindowMax = 8 * kMiB;
  static constexpr std::size_t kSpillWeight = 48 * kMiB;

  struct Finished {
    Instant time;
    std::size_t weight = 0;
  };

  Context& context_;
  std::deque<Committed> waiting_;
  std::size_t weight_ = 0;
  std::size_t own_weight_ = 0;
  std::deque<Finished> recent_;  // Of our own slots.
  std::size_t recent_weight_ = 0;
  std::uint64_t led_requests_ = 0;
};

}  // namespace fnf
