#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "storage/state_store.h"

namespace fnf {

// The hash table behind a Transaction and the state cache. It holds the latest change to each key,
// and can roll back to a mark. Changes are numbered from 0 in the order in which their keys first
// appeared. Views are valid until the next write, rollback or clear. They survive a swap once
// reserve() has been called.
class WriteBuffer {
 public:
  using Number = std::uint32_t;

  WriteBuffer();

  // Sets address space aside for this many bytes of keys and values.
  void reserve(std::size_t bytes) { arena_.reserve(bytes); }

  void write(const StateChange& change) { write(change, hash_of(change.key)); }
  // Writes each change, and passes its number to `written`. In a large buffer this is faster than
  // write(), because it fetches the memory for several changes at once.
  void write_all(std::span<const StateChange> changes, const std::function<void(Number)>& written);
  [[nodiscard]] std::optional<StateChange> find(ByteView key) const;

  [[nodiscard]] Number size() const { return static_cast<Number>(entries_.size()); }
  [[nodiscard]] ByteView key(Number number) const { return view_of(entries_[number].key); }
  [[nodiscard]] StateChange change(Number number) const;
  [[nodiscard]] std::size_t bytes() const;
  // The most that one change adds to bytes(), unless there is a mark.
  static std::size_t bytes_of(const StateChange& change) {
    return kEntryBytes + change.key.size() + change.value.value_or(ByteView()).size();
  }
  // The most memory that the buffer had used by its last clear(). It still holds all of that.
  [[nodiscard]] std::size_t touched_bytes() const {
    return arena_bytes_max_ + entries_max_ * kEntryBytes;
  }

  void mark();
  // What size() will be after a rollback.
  [[nodiscard]] Number marked_size() const { return marked_size_; }
  void rollback();
  void clear();

 private:
  // A range of bytes in `arena_`, which holds all keys and values back to back.
  struct Extent {
    std::size_t offset;
    std::size_t size;
  };
  struct Entry {
    Extent key;
    std::optional<Extent> value;
    std::uint32_t hash;
    std::uint32_t slot;
  };
  struct Cell {
    Number number = std::numeric_limits<Number>::max();
    // The arena offset of the entry's key and first value, so that a look-up can prefetch them.
    std::uint32_t hint = 0;

    [[nodiscard]] bool free() const { return number == Cell().number; }
  };
  struct Overwrite {
    Number number;
    std::optional<Extent> value;
    bool in_place;  // If set, the old bytes are saved in `overwritten_`.
  };

  // An entry's share of the table is two to four cells.
  static constexpr std::size_t kEntryBytes = sizeof(Entry) + 2 * sizeof(Cell);

  Number write(const StateChange& change, std::uint32_t hash);
  void prefetch(Cell cell) const;
  [[nodiscard]] ByteView view_of(Extent extent) const {
    return {arena_.data() + extent.offset, extent.size};
  }
  [[nodiscard]] std::uint32_t hash_of(ByteView key) const;
  // The slot that holds `key`, or else the free one where it belongs.
  [[nodiscard]] std::uint32_t slot_of(ByteView key, std::uint32_t hash) const;
  Extent keep(ByteView bytes);
  std::optional<Extent> keep(const std::optional<ByteView>& value);
  void overwrite(Number number, const std::optional<ByteView>& value);
  void file(Number number);
  void grow_table();

  std::uint64_t hash_seed_;
  Bytes arena_;
  std::vector<Entry> entries_;
  // Uses linear probing, and is at most half full. Entries are removed in the reverse of their
  // insertion order, so freeing a slot never breaks another entry's probe sequence.
  std::vector<Cell> table_;

  std::size_t marked_arena_size_ = 0;
  Number marked_size_ = 0;
  std::vector<Overwrite> overwrites_;  // The undo log for entries older than the mark.
  Bytes overwritten_;

  std::size_t arena_bytes_max_ = 0;
  std::size_t entries_max_ = 0;
};

}  // namespace fnf
