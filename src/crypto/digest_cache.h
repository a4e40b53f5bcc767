#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "crypto/hash.h"

namespace fnf {

// A set-associative cache of about `capacity` recent digests, in which a look-up takes a few memory
// reads. A digest's first bytes choose its row, and a full row evicts its oldest entry. An attacker
// who picks the digests can therefore cause early evictions, but cannot slow it down.
class DigestCache {
 public:
  explicit DigestCache(std::size_t capacity) : rows_(capacity / kPerRow) {}

  [[nodiscard]] bool contains(const Digest& digest) const {
    const Row& row = rows_[row_of(digest)];
    return digest != Digest{} && std::ranges::find(row, digest) != row.end();
  }

  void insert(const Digest& digest) {
    if (contains(digest)) return;
    Row& row = rows_[row_of(digest)];
    std::shift_right(row.begin(), row.end(), 1);
    row.front() = digest;
  }

 private:
  static constexpr std::size_t kPerRow = 8;
  using Row = std::array<Digest, kPerRow>;  // Newest first. Zeros fill the rest.

  [[nodiscard]] std::size_t row_of(const Digest& digest) const {
    return (digest[0] + (std::size_t{digest[1]} << 8U)) % rows_.size();
  }

  std::vector<Row> rows_;
};

}  // namespace fnf
