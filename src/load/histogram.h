#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cmath>
#include <cstdint>

namespace fnf::load {

// A histogram of durations in fixed memory. Each power of two is divided into equal steps, so every
// quantile is within 0.4% of a duration that was added.
class Histogram {
 public:
  // A negative duration counts as zero.
  void add(std::chrono::nanoseconds duration) {
    ++counts_[step_of(std::max<std::int64_t>(duration.count(), 0))];
    ++total_;
  }

  // The least duration that `fraction` of those added do not exceed. Zero if none was added.
  [[nodiscard]] std::chrono::nanoseconds quantile(double fraction) const {
    const double rank = std::max(std::ceil(fraction * static_cast<double>(total_)), 1.0);
    std::uint64_t seen = 0;
    for (std::size_t step = 0; step < counts_.size(); ++step) {
      seen += counts_[step];
      if (static_cast<double>(seen) >= rank) return std::chrono::nanoseconds(middle_of(step));
    }
    return {};
  }

 private:
  static constexpr unsigned kStepBits = 7;

  static std::size_t step_of(std::uint64_t nanoseconds) {
    const auto bits = static_cast<unsigned>(std::bit_width(nanoseconds));
    const std::size_t shift = std::max(bits, kStepBits + 1) - (kStepBits + 1);
    return (shift << kStepBits) + (nanoseconds >> shift);
  }

  static std::uint64_t middle_of(std::size_t step) {
    const std::size_t shift = std::max<std::size_t>(step >> kStepBits, 1) - 1;
    const std::uint64_t width = std::uint64_t{1} << shift;
    return (step - (shift << kStepBits)) * width + width / 2;
  }

  std::array<std::uint64_t, (64 - kStepBits) << kStepBits> counts_{};
  std::uint64_t total_ = 0;
};

}  // namespace fnf::load
