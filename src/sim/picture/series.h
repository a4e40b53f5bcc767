#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "base/instant.h"

namespace fnf::sim::picture {

// Counts things over time. The bins widen as the run goes on, so that their number stays bounded.
class Series {
 public:
  static constexpr std::size_t kBinsMax = 192;

  void add(Duration when, std::uint64_t count = 1) {
    reach(when);
    bins_[when / bin_width_] += count;
  }

  // Extends the series to `when`. Series that reach the same time have the same bins.
  void reach(Duration when) {
    while (std::cmp_greater_equal(when / bin_width_, kBinsMax)) {
      for (std::size_t i = 1; i < bins_.size(); ++i) bins_[i / 2] += std::exchange(bins_[i], 0);
      bins_.resize((bins_.size() + 1) / 2);
      bin_width_ *= 2;
    }
    bins_.resize(std::max<std::size_t>(bins_.size(), when / bin_width_ + 1));
  }

  [[nodiscard]] Duration bin_width() const { return bin_width_; }
  [[nodiscard]] const std::vector<std::uint64_t>& bins() const { return bins_; }

  [[nodiscard]] std::uint64_t total() const {
    return std::accumulate(bins_.begin(), bins_.end(), std::uint64_t{0});
  }

 private:
  Duration bin_width_ = std::chrono::milliseconds(1);
  std::vector<std::uint64_t> bins_;
};

}  // namespace fnf::sim::picture
