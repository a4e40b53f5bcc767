#include "execution/write_digest.h"

#include <algorithm>

#include "storage/fast_hash.h"

namespace fnf {

void WriteDigest::add(ByteView key, std::optional<ByteView> value) {
  const std::uint64_t of_key = fast_hash(key);
  writes_.push_back({of_key, writes_.size(), value ? fast_hash(*value, of_key) : of_key});
}

void WriteDigest::add_erased_range(ByteView first, ByteView end) {
  const std::uint64_t of_range = fast_hash(end, ~fast_hash(first));
  writes_.push_back({of_range, writes_.size(), of_range});
}

void WriteDigest::keep() {
  // Multiplying makes the checksum depend on the order of the requests. Any odd number would do.
  constexpr std::uint64_t kMultiplier = 0x9e3779b97f4a7c15;
  value_ *= kMultiplier;
  std::ranges::sort(writes_);
  for (std::size_t at = 0; at < writes_.size(); ++at) {
    const bool overwritten = at + 1 < writes_.size() && writes_[at + 1].key == writes_[at].key;
    if (!overwritten) value_ += writes_[at].entry;
  }
  writes_.clear();
}

}  // namespace fnf
