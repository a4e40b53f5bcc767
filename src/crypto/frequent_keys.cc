#include "crypto/frequent_keys.h"

#include <algorithm>

namespace fnf {

std::shared_ptr<const KeyTable> FrequentKeys::find(const PublicKey& key) {
  const std::lock_guard lock(mutex_);
  const auto found = tables_.find(key);
  if (found == tables_.end()) return nullptr;
  found->second.last_use = ++uses_;
  return found->second.table;
}

void FrequentKeys::count(const PublicKey& key) {
  std::unique_lock lock(mutex_);
  if (counts_.size() == kCountedMax) counts_.clear();
  if (++counts_[key] < kSignaturesPerTable) return;
  counts_.erase(key);
  lock.unlock();
  std::shared_ptr<const KeyTable> table = KeyTable::make(key);
  lock.lock();
  tables_[key] = {std::move(table), ++uses_};
  if (tables_.size() <= kTablesMax) return;
  tables_.erase(
      std::ranges::min_element(tables_, {}, [](const auto& each) { return each.second.last_use; }));
}

}  // namespace fnf
