#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "storage/write_buffer.h"

namespace fnf {

// One half of the state cache. It only grows, until it is emptied as a whole. An entry is "dirty"
// if the store behind the cache does not have it yet.
class CacheGeneration {
 public:
  explicit CacheGeneration(std::size_t bytes_max) : bytes_max_(bytes_max) {
    entries_.reserve(bytes_max);
  }

  [[nodiscard]] std::optional<StateChange> find(ByteView key) const { return entries_.find(key); }

  // An empty generation has room for changes of any size.
  [[nodiscard]] bool has_room_for(std::span<const StateChange> changes) const {
    std::size_t bytes = entries_.bytes();
    for (const StateChange& change : changes) bytes += WriteBuffer::bytes_of(change);
    return bytes <= bytes_max_ || entries_.size() == 0;
  }

  void add_clean(const StateChange& entry) { entries_.write(entry); }

  void add_dirty(std::span<const StateChange> changes) {
    entries_.write_all(changes, [&](WriteBuffer::Number number) {
      if (number >= is_dirty_.size()) is_dirty_.resize(2 * std::size_t{number} + 1);
      if (!is_dirty_[number]) dirty_.push_back(number);
      is_dirty_[number] = true;
    });
  }

  // Applies the dirty entries to `store` in one step. Other threads may call find() meanwhile.
  void write_back(StateStore& store) {
    if (dirty_.empty()) return;
    std::vector<StateChange> changes;
    changes.reserve(dirty_.size());
    for (const WriteBuffer::Number number : dirty_) changes.push_back(entries_.change(number));
    store.apply(changes);
    for (const WriteBuffer::Number number : dirty_) is_dirty_[number] = false;
    dirty_.clear();
  }

  // No entry may be dirty. The memory is kept for reuse, unless it has grown well past the limit,
  // as it does when many small entries are followed by a few large ones.
  void clear() {
    entries_.clear();
    if (entries_.touched_bytes() > bytes_max_ + bytes_max_ / 2) *this = CacheGeneration(bytes_max_);
  }

 private:
  std::size_t bytes_max_;
  WriteBuffer entries_;
  std::vector<WriteBuffer::Number> dirty_;
  std::vector<bool> is_dirty_;  // By the entry's number.
};

}  // namespace fnf
