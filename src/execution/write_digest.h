#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "base/bytes.h"

namespace fnf {

// A checksum of what a run of requests wrote, for the digests that replicas compare (rule X7). Each
// request counts with the last value that it gave each key, so the order of its writes is free.
class WriteDigest {
 public:
  // No value means that the key was erased.
  void add(ByteView key, std::optional<ByteView> value);
  void add_erased_range(ByteView first, ByteView end);
  // One of these two ends each request.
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

  std::vector<Write> writes_;  // Of the current request, as hashes.
  std::uint64_t value_ = 0;
};

}  // namespace fnf
