#pragma once

#include <optional>
#include <span>
#include <vector>

#include "storage/write_buffer.h"

namespace fnf {

// One half of the state cache. It only grows, until it is emptied as a whole. An entry is "dirty"
// if the store behind the cache does not have it yet.
//
// Other threads may call find() during any call that changes no entry.
class CacheGeneration {
 public:
  explicit CacheGeneration(std::size_t bytes_max);

  [[nodiscard]] std::optional<StateChange> find(ByteView key) const { return entries_.find(key); }
  // An empty generation has room for changes of any size.
  [[nodiscard]] bool has_room_for(std::span<const StateChange> changes) const;

  void add_clean(const StateChange& entry) { entries_.write(entry); }
  void add_dirty(std::span<const StateChange> changes);
  // Records that the store has erased `ranges`. No entry may be dirty.
  void note_erased(std::span<const KeyRange> ranges);

  // The sizes that the dirty entries had when they became dirty.
  [[nodiscard]] std::size_t dirty_bytes() const { return dirty_bytes_; }
  [[nodiscard]] std::vector<StateChange> dirty_entries() const { return entries_of(dirty_); }
  // Calls `visit` for the dirty entries from `first` on, in key order, until it returns false.
  void scan_dirty(ByteView first, const std::function<bool(const StateChange&)>& visit);
  void mark_clean();

  void clear();

 private:
  using Number = WriteBuffer::Number;

  [[nodiscard]] std::vector<StateChange> entries_of(std::span<const Number> numbers) const;
  void sort_dirty();

  std::size_t bytes_max_;
  WriteBuffer entries_;
  // Only a scan sorts this list, so other work pays nothing for the order.
  std::vector<Number> dirty_;
  std::size_t sorted_ = 0;      // This many at its start are in key order.
  std::vector<bool> is_dirty_;  // By the entry's number.
  std::size_t dirty_bytes_ = 0;
};

}  // namespace fnf
