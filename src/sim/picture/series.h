#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/instant.h"

namespace fnf::sim::picture {

// Counts over time, in bins that widen as the run goes on so that there are never many.
class Series {
 public:
  static constexpr std::size_t kBinsMax = 192;

  void add(Duration when, std::uint64_t count = 1);
  // Series that reach the same time have the same bins.
  void reach(Duration when);

  [[nodiscard]] Duration bin_width() const { return bin_width_; }
  [[nodiscard]] const std::vector<std::uint64_t>& bins() const { return bins_; }
  [[nodiscard]] std::uint64_t total() const;

 private:
  Duration bin_width_ = std::chrono::milliseconds(1);
  std::vector<std::uint64_t> bins_;
};

}  // namespace fnf::sim::picture
