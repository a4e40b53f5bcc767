#pragma once

#include <cstddef>
#include <map>
#include <queue>

#include "base/invariant.h"

namespace fnf {

// Remembers the values most recently computed, and forgets the oldest first. Ordered, not hashed,
// because peers can choose the keys.
template <class Key, class Value>
class BoundedCache {
 public:
  explicit BoundedCache(std::size_t entries_max) : entries_max_(entries_max) {
    FNF_INVARIANT(entries_max > 0);
  }
  BoundedCache(const BoundedCache&) = delete;
  BoundedCache& operator=(const BoundedCache&) = delete;

  // The reference holds until the next call.
  template <class Compute>
  const Value& get(const Key& key, const Compute& compute) {
    if (const auto found = entries_.find(key); found != entries_.end()) return found->second;
    if (entries_.size() == entries_max_) {
      entries_.erase(by_age_.front());
      by_age_.pop();
    }
    by_age_.push(entries_.emplace(key, compute()).first);
    return by_age_.back()->second;
  }

 private:
  std::size_t entries_max_;
  std::map<Key, Value> entries_;
  std::queue<typename std::map<Key, Value>::iterator> by_age_;
};

}  // namespace fnf
