#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "sim/timeline.h"

namespace fnf::sim {

// Models a replica's single processor core. A piece of work really runs at the instant when its
// turn comes, and the core then stays busy for the virtual time that the work was charged. Nothing
// else on the replica runs meanwhile, so no other stage can see the results early.
class Processor {
 public:
  explicit Processor(Timeline& timeline) : timeline_(timeline) {}

  void enqueue(Action work);
  // The running piece of work calls these, to add to its cost and to defer an action until it ends.
  void charge(Duration cost) { charged_ += cost; }
  void when_done(Action action) { results_.push_back(std::move(action)); }

  // These inject faults. A new pause or slow-down replaces the previous one.
  void pause_until(Instant end);
  void slow_down(std::uint32_t factor, Instant end = kNever);
  void make_faults_permanent();

  // Takes effect at once, even between two results of one piece of work.
  void stop() { stopped_ = true; }
  // Drops all waiting work, and accepts new work again.
  void restart();
  [[nodiscard]] bool stopped() const { return stopped_; }

  [[nodiscard]] Duration busy_time() const;

 private:
  void start_next();
  void finish();

  Timeline& timeline_;
  std::deque<Action> waiting_;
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
