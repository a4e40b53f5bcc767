#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

namespace fnf::gateway {

// A key that a command reads or writes. Keys are hashed to a fixed number of slots, which bounds
// the size of the tables that order commands. A collision is harmless: it only orders two commands
// that did not need it.
struct KeyUse {
  static constexpr std::uint32_t kSlots = 1U << 18U;
  // Stands for all keys, as in FLUSHDB, SCAN and DBSIZE.
  static constexpr std::uint32_t kEveryKey = kSlots;

  static KeyUse of(std::string_view key, bool writes) {
    return {static_cast<std::uint32_t>(std::hash<std::string_view>()(key) % kSlots), writes};
  }

  std::uint32_t slot = 0;
  bool writes = false;
};

using KeyUses = std::vector<KeyUse>;

// A set of key slots that can be cleared in constant time.
class KeySet {
 public:
  void clear() { ++generation_; }

  void add_writes(const KeyUses& uses) {
    for (const KeyUse use : uses) {
      if (use.writes) added_in_[use.slot] = last_added_in_ = generation_;
    }
  }

  [[nodiscard]] bool has_every_key() const { return added_in_[KeyUse::kEveryKey] == generation_; }

  [[nodiscard]] bool overlaps(const KeyUses& uses) const {
    if (last_added_in_ != generation_) return false;
    for (const KeyUse use : uses) {
      if (use.slot == KeyUse::kEveryKey || added_in_[use.slot] == generation_) return true;
    }
    return has_every_key();
  }

 private:
  std::uint64_t generation_ = 1;
  std::uint64_t last_added_in_ = 0;
  std::vector<std::uint64_t> added_in_ = std::vector<std::uint64_t>(KeyUse::kSlots + 1);
};

}  // namespace fnf::gateway
