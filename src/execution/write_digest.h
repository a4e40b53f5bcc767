#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "base/bytes.h"

namespace fnf {

// A checksum of what a run of requests wrote. It goes into the digests that replicas compare to
// detect a nondeterministic application (rule X7). Only the last value that a request gave each key
// counts, so a request may write different keys in any order.
class WriteDigest {
 public:
  // Records a write. A missing value means that the key was erased.
  void add(ByteView key, std::optional<ByteView> value);
  void add_erased_range(ByteView first, ByteView end);
  // The caller ends each request with keep() if it succeeded, or undo() if it was rolled back.
  void keep();
  void undo() { writes_.clear(); }

  [[nodiscard]] std::uint64_t value() const { return value_; }

 private:
  struct Write {
    std::uint64_t key = 0;
    std::size_t order = 0;
    std::uint64_t entry = 0;

    auto operator<=>(const Write&) const = default;
  };

  std::vector<Write> writes_;  // The hashes of the current request's writes.
  std::uint64_t value_ = 0;
};

}  // namespace fnf
