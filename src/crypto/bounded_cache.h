#pragma once

#include <cstddef>
#include <map>
#include <mutex>
#include <queue>

#include "base/invariant.h"

namespace fnf {

// A cache of computed values that evicts its oldest entry first. It uses an ordered map, because
// peers can choose the keys and could make them collide in a hash table. Thread-safe.
template <class Key, class Value>
class BoundedCache {
 public:
  explicit BoundedCache(std::size_t entries_max) : entries_max_(entries_max) {
    FNF_INVARIANT(entries_max > 0);
  }

  // Returns the cached value, or else calls `compute` without the lock held. Two threads that miss
  // at the same time both compute.
  template <class Compute>
  Value get(const Key& key, const Compute& compute) {
    std::unique_lock lock(mutex_);
    if (const auto found = entries_.find(key); found != entries_.end()) return found->second;
    lock.unlock();
    Value value = compute();
    lock.lock();
    if (const auto [entry, fresh] = entries_.try_emplace(key, value); fresh) by_age_.push(entry);
    if (entries_.size() > entries_max_) {
      entries_.erase(by_age_.front());
      by_age_.pop();
    }
    return value;
  }

 private:
  const std::size_t entries_max_;
  std::mutex mutex_;
  std::map<Key, Value> entries_;
  std::queue<typename std::map<Key, Value>::iterator> by_age_;
};

}  // namespace fnf
