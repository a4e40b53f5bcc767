#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "base/bytes.h"
#include "storage/state_store.h"

namespace fnf {

// The hash table behind a Transaction. It holds the latest change to each key, and can roll back to
// a mark. Changes are numbered from 0 in the order in which their keys first appeared. Views are
// valid until the next write, rollback or clear.
class WriteBuffer {
 public:
  using Number = std::uint32_t;

  WriteBuffer();

  void write(const StateChange& change);
  [[nodiscard]] std::optional<StateChange> find(ByteView key) const;

  [[nodiscard]] Number size() const { return static_cast<Number>(entries_.size()); }
  [[nodiscard]] ByteView key(Number number) const { return view_of(entries_[number].key); }
  [[nodiscard]] StateChange change(Number number) const;
  [[nodiscard]] std::size_t bytes() const;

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
    std::uint64_t hash;
    std::size_t slot;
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

  [[nodiscard]] ByteView view_of(Extent extent) const {
    return {arena_.data() + extent.offset, extent.size};
  }
  [[nodiscard]] std::uint64_t hash_of(ByteView key) const;
  // The slot that holds `key`, or else the free one where it belongs.
  [[nodiscard]] std::size_t slot_of(ByteView key, std::uint64_t hash) const;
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
};

}  // namespace fnf
