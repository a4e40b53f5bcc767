#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

#include "sim/timeline.h"

namespace fnf::sim {

// Models a replica's single processor core. A piece of work really runs at the instant when its
// turn comes, and the core then stays busy for the virtual time that the work was charged. Nothing
// else on the replica runs meanwhile, so no other stage can see the results early.
class Processor {
 public:
  explicit Processor(Timeline& timeline) : timeline_(timeline) {}

  void enqueue(Action work) {
    if (stopped_) return;
    waiting_.push_back(std::move(work));
    start_next();
  }

  // The running piece of work calls these, to add to its cost and to defer an action until it ends.
  void charge(Duration cost) { charged_ += cost; }
  void when_done(Action action) { results_.push_back(std::move(action)); }

  [[nodiscard]] bool slice_used_up() const { return charged_ >= kSlice; }

  // Work that shares the core with all the rest, as a thread of its own would: it runs in short
  // slices, after earlier work of this kind. `then` follows it.
  void in_background(Duration cost, Action then) {
    background_.emplace_back(cost, std::move(then));
    if (background_.size() == 1) enqueue([this] { run_slice(); });
  }

  // These inject faults. A new pause or slow-down replaces the previous one.
  void pause_until(Instant end) {
    paused_until_ = end;
    timeline_.at(end, [this] { start_next(); });
  }

  void slow_down(std::uint32_t factor, Instant end = kNever) {
    slow_factor_ = factor;
    slow_until_ = end;
  }

  void make_faults_permanent() {
    if (timeline_.now() < paused_until_) paused_until_ = kNever;
    if (timeline_.now() < slow_until_) slow_until_ = kNever;
  }

  // Takes effect at once, even between two results of one piece of work.
  void stop() { stopped_ = true; }
  // Drops all waiting work, and accepts new work again.
  void restart() {
    waiting_.clear();
    background_.clear();
    results_.clear();
    stopped_ = false;
  }

  [[nodiscard]] bool stopped() const { return stopped_; }

  [[nodiscard]] Duration busy_time() const {
    return busy_time_ - std::max(Duration(0), busy_until_ - timeline_.now());
  }

 private:
  static constexpr Duration kSlice = std::chrono::milliseconds(2);

  void run_slice() {
    while (!background_.empty() && charged_ < kSlice) {
      auto& [left, then] = background_.front();
      const Duration part = std::min(left, kSlice - charged_);
      charge(part);
      if ((left -= part) > Duration(0)) break;
      when_done(std::move(then));
      background_.pop_front();
    }
    // The next slice queues behind what arrives during this one.
    if (!background_.empty()) when_done([this] { enqueue([this] { run_slice(); }); });
  }

  void start_next() {
    const Instant now = timeline_.now();
    if (busy_ || stopped_ || waiting_.empty() || now < paused_until_) return;
    busy_ = true;
    charged_ = {};
    const Action work = std::move(waiting_.front());
    waiting_.pop_front();
    work();
    const Duration taken = charged_ * (now < slow_until_ ? slow_factor_ : 1);
    busy_time_ += taken;
    busy_until_ = now + taken;
    timeline_.at(busy_until_, [this] { finish(); });
  }

  void finish() {
    for (const Action& result : results_) {
      if (!stopped_) result();
    }
    results_.clear();
    busy_ = false;
    start_next();
  }

  Timeline& timeline_;
  std::deque<Action> waiting_;
  std::deque<std::pair<Duration, Action>> background_;
  std::vector<Action> results_;
  Duration charged_{};
  bool busy_ = false;
  bool stopped_ = false;
  Instant busy_until_;
  Duration busy_time_{};

  Instant paused_until_;
  Instant slow_until_;
  std::uint32_t slow_factor_ = 1;
};

}  // namespace fnf::sim
