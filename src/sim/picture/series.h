#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/instant.h"

namespace fnf::sim::picture {

// Counts things over time. The bins widen as the run goes on, so that their number stays bounded.
class Series {
 public:
  static constexpr std::size_t kBinsMax = 192;

  void add(Duration when, std::uint64_t count = 1);
  // Extends the series to `when`. Series that reach the same time have the same bins.
  void reach(Duration when);

  [[nodiscard]] Duration bin_width() const { return bin_width_; }
  [[nodiscard]] const std::vector<std::uint64_t>& bins() const { return bins_; }
  [[nodiscard]] std::uint64_t total() const;

 private:
  Duration bin_width_ = std::chrono::milliseconds(1);
  std::vector<std::uint64_t> bins_;
};

}  // namespace fnf::sim::picture
