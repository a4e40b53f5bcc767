#include "sim/linearizability_checker.h"

#include "base/codec.h"

namespace fnf::sim {

void LinearizabilityChecker::on_submitted(const Submission& submission) {
  floors_.resize(submission.request + 1);
  floors_.back() = counter_of(submission).highest;
}

void LinearizabilityChecker::on_answered(const Submission& submission, const Result& result) {
  if (!result.ok()) return;
  Counter& counter = counter_of(submission);
  const std::uint64_t value = ByteReader(result.reply).u64();
  const std::uint64_t floor = floors_.at(submission.request);
  const auto got = [&] {
    return "request " + std::to_string(submission.request) + " got " + std::to_string(value);
  };
  if (!counter.replies.insert(value).second) {
    violate(got() + ", as another did");
  } else if (value <= floor) {
    violate(got() + ", but was sent after another had got " + std::to_string(floor));
  }
  counter.highest = std::max(counter.highest, value);
}

}  // namespace fnf::sim
