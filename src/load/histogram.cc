#include "load/histogram.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace fnf::load {

std::size_t Histogram::step_of(std::uint64_t nanoseconds) {
  const auto bits = static_cast<unsigned>(std::bit_width(nanoseconds));
  const std::size_t shift = std::max(bits, kStepBits + 1) - (kStepBits + 1);
  return (shift << kStepBits) + (nanoseconds >> shift);
}

std::uint64_t Histogram::middle_of(std::size_t step) {
  const std::size_t shift = std::max<std::size_t>(step >> kStepBits, 1) - 1;
  const std::uint64_t width = std::uint64_t{1} << shift;
  return (step - (shift << kStepBits)) * width + width / 2;
}

void Histogram::add(std::chrono::nanoseconds duration) {
  ++counts_[step_of(std::max<std::int64_t>(duration.count(), 0))];
  ++total_;
}

std::chrono::nanoseconds Histogram::quantile(double fraction) const {
  const double rank = std::max(std::ceil(fraction * static_cast<double>(total_)), 1.0);
  std::uint64_t seen = 0;
  for (std::size_t step = 0; step < counts_.size(); ++step) {
    seen += counts_[step];
    if (static_cast<double>(seen) >= rank) return std::chrono::nanoseconds(middle_of(step));
  }
  return {};
}

}  // namespace fnf::load
