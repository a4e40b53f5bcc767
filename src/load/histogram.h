#pragma once

#include <array>
#include <chrono>
#include <cstdint>

namespace fnf::load {

// A histogram of durations in fixed memory. Each power of two is divided into equal steps, so every
// quantile is within 0.4% of a duration that was added.
class Histogram {
 public:
  // A negative duration counts as zero.
  void add(std::chrono::nanoseconds duration);

  // The least duration that `fraction` of those added do not exceed. Zero if none was added.
  [[nodiscard]] std::chrono::nanoseconds quantile(double fraction) const;

 private:
  static constexpr unsigned kStepBits = 7;

  static std::size_t step_of(std::uint64_t nanoseconds);
  static std::uint64_t middle_of(std::size_t step);

  std::array<std::uint64_t, (64 - kStepBits) << kStepBits> counts_{};
  std::uint64_t total_ = 0;
};

}  // namespace fnf::load
