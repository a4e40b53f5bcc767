#pragma once

#include <cstdint>

#include "protocol/messages/bundle.h"

namespace fnf {

// How much one client key's requests may read, write and reply in one slot (rule X9). A small
// request can make a replica read a large value, so the size of a batch alone does not bound its
// work. Replicas must agree on these numbers, so changing one needs a new protocol level.
class SlotBudget {
 public:
  // Each record that is read, written or erased counts as this many bytes more than its size.
  static constexpr std::size_t kRecordBytes = 128;
  // Once all keys together have spent this much, the rest of the slot is skipped.
  static constexpr std::size_t kAllKeysBytesMax = 128 * kMiB;

  // The budget grows with what the key has brought, so that ordinary requests never reach it.
  void add(const BundleView& bundle) {
    left_ += kBytesPerRequest * bundle.head.count + kBytesPerByte * std::ssize(bundle.requests);
  }
  void spend(std::size_t bytes) { left_ -= static_cast<std::int64_t>(bytes); }

  // A bundle then stops after one request, and its client is told to send the rest again.
  [[nodiscard]] bool used_up() const { return left_ <= 0; }
  // A bundle is then skipped, and its client sends it again after a timeout.
  [[nodiscard]] bool overdrawn() const { return left_ <= -kOverdraftBytes; }

 private:
  static constexpr std::int64_t kBytesPerRequest = 2 * kKiB;
  static constexpr std::int64_t kBytesPerByte = 4;
  static constexpr std::int64_t kOverdraftBytes = 32 * kMiB;

  std::int64_t left_ = 8 * kMiB;
};

}  // namespace fnf
