#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>

#include "crypto/key_table.h"

namespace fnf {

// Keeps a KeyTable, which speeds up verification, for each of the keys that sign most often. A key
// gets a table only after enough valid signatures that building it adds little to their cost.
// Thread-safe.
class FrequentKeys {
 public:
  static constexpr unsigned kSignaturesPerTable = 96;
  static constexpr std::size_t kTablesMax = 64;
  static constexpr std::size_t kCountedMax = 1024;

  // Returns null if the key has no table.
  std::shared_ptr<const KeyTable> find(const PublicKey& key) {
    const std::lock_guard lock(mutex_);
    const auto found = tables_.find(key);
    if (found == tables_.end()) return nullptr;
    found->second.last_use = ++uses_;
    return found->second.table;
  }

  // Call this for each valid signature that was verified without a table.
  void count(const PublicKey& key) {
    std::unique_lock lock(mutex_);
    if (counts_.size() == kCountedMax) counts_.clear();
    if (++counts_[key] < kSignaturesPerTable) return;
    counts_.erase(key);
    lock.unlock();
    std::shared_ptr<const KeyTable> table = KeyTable::make(key);
    lock.lock();
    tables_[key] = {std::move(table), ++uses_};
    if (tables_.size() <= kTablesMax) return;
    tables_.erase(std::ranges::min_element(tables_, {},
                                           [](const auto& each) { return each.second.last_use; }));
  }

 private:
  struct Entry {
    std::shared_ptr<const KeyTable> table;
    std::uint64_t last_use = 0;
  };

  std::mutex mutex_;
  std::map<PublicKey, Entry> tables_;
  std::map<PublicKey, unsigned> counts_;
  std::uint64_t uses_ = 0;
};

}  // namespace fnf
