#include "sim/picture/series.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fnf::sim::picture {

void Series::add(Duration when, std::uint64_t count) {
  reach(when);
  bins_[when / bin_width_] += count;
}

void Series::reach(Duration when) {
  while (std::cmp_greater_equal(when / bin_width_, kBinsMax)) {
    for (std::size_t i = 1; i < bins_.size(); ++i) bins_[i / 2] += std::exchange(bins_[i], 0);
    bins_.resize((bins_.size() + 1) / 2);
    bin_width_ *= 2;
  }
  bins_.resize(std::max<std::size_t>(bins_.size(), when / bin_width_ + 1));
}

std::uint64_t Series::total() const {
  return std::accumulate(bins_.begin(), bins_.end(), std::uint64_t{0});
}

}  // namespace fnf::sim::picture
