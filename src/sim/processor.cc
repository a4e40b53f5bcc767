#include "sim/processor.h"

#include <algorithm>
#include <utility>

namespace fnf::sim {

void Processor::enqueue(Action work) {
  if (stopped_) return;
  waiting_.push_back(std::move(work));
  start_next();
}

void Processor::start_next() {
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

void Processor::finish() {
  for (const Action& result : results_) {
    if (!stopped_) result();
  }
  results_.clear();
  busy_ = false;
  start_next();
}

void Processor::restart() {
  waiting_.clear();
  results_.clear();
  stopped_ = false;
}

void Processor::pause_until(Instant end) {
  paused_until_ = end;
  timeline_.at(end, [this] { start_next(); });
}

void Processor::slow_down(std::uint32_t factor, Instant end) {
  slow_factor_ = factor;
  slow_until_ = end;
}

void Processor::make_faults_permanent() {
  if (timeline_.now() < paused_until_) paused_until_ = kNever;
  if (timeline_.now() < slow_until_) slow_until_ = kNever;
}

Duration Processor::busy_time() const {
  return busy_time_ - std::max(Duration(0), busy_until_ - timeline_.now());
}

}  // namespace fnf::sim
