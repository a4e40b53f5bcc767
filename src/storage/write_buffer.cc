#include "storage/write_buffer.h"

#include <xxhash.h>

#include <algorithm>
#include <array>

#include "base/invariant.h"
#include "storage/random_seed.h"

namespace fnf {
namespace {

constexpr std::size_t kSlotsMin = 16;
constexpr std::size_t kCacheLineBytes = 64;
constexpr std::size_t kPrefetchedBytes = 4 * kCacheLineBytes;

// The seed is random because clients choose the keys, and must not be able to make them collide.
std::uint64_t process_hash_seed() {
  static const std::uint64_t seed = random_seed();
  return seed;
}

}  // namespace

WriteBuffer::WriteBuffer() : hash_seed_(process_hash_seed()), table_(kSlotsMin) {}

WriteBuffer::Number WriteBuffer::write(const StateChange& change, std::uint32_t hash) {
  if (2 * entries_.size() >= table_.size()) grow_table();
  const std::uint32_t slot = slot_of(change.key, hash);
  if (table_[slot].free()) {
    entries_.push_back({keep(change.key), keep(change.value), hash, slot});
    file(size() - 1);
  } else {
    overwrite(table_[slot].number, change.value);
  }
  return table_[slot].number;
}

void WriteBuffer::write_all(std::span<const StateChange> changes,
                            const std::function<void(Number)>& written) {
  std::array<std::uint32_t, 16> hashes{};
  while (!changes.empty()) {
    const std::size_t count = std::min(changes.size(), hashes.size());
    const std::size_t mask = table_.size() - 1;
    for (std::size_t i = 0; i < count; ++i) {
      hashes[i] = hash_of(changes[i].key);
      __builtin_prefetch(&table_[hashes[i] & mask]);
    }
    for (std::size_t i = 0; i < count; ++i) prefetch(table_[hashes[i] & mask]);
    for (std::size_t i = 0; i < count; ++i) written(write(changes[i], hashes[i]));
    changes = changes.subspan(count);
  }
}

void WriteBuffer::prefetch(Cell cell) const {
  if (cell.free()) return;
  __builtin_prefetch(&entries_[cell.number]);
  const std::size_t end = std::min(cell.hint + kPrefetchedBytes, arena_.size());
  for (std::size_t at = cell.hint; at < end; at += kCacheLineBytes) __builtin_prefetch(&arena_[at]);
}

void WriteBuffer::file(Number number) {
  const Entry& entry = entries_[number];
  table_[entry.slot] = {number, static_cast<std::uint32_t>(entry.key.offset)};
}

// A value of the same size overwrites the old one in place, so that frequently written keys do not
// fill the buffer.
void WriteBuffer::overwrite(Number number, const std::optional<ByteView>& value) {
  std::optional<Extent>& old = entries_[number].value;
  const bool in_place = old && value && old->size == value->size();
  if (number < marked_size_) {
    overwrites_.push_back({number, old, in_place});
    if (in_place) overwritten_ += view_of(*old);
  }
  if (in_place) {
    value->copy(arena_.data() + old->offset, old->size);
  } else {
    old = keep(value);
  }
}

std::optional<StateChange> WriteBuffer::find(ByteView key) const {
  const Cell slot = table_[slot_of(key, hash_of(key))];
  if (slot.free()) return std::nullopt;
  return change(slot.number);
}

StateChange WriteBuffer::change(Number number) const {
  const Entry& entry = entries_[number];
  if (!entry.value) return {view_of(entry.key), std::nullopt};
  return {view_of(entry.key), view_of(*entry.value)};
}

std::size_t WriteBuffer::bytes() const {
  return arena_.size() + overwritten_.size() + entries_.size() * kEntryBytes +
         overwrites_.size() * sizeof(Overwrite);
}

void WriteBuffer::mark() {
  marked_arena_size_ = arena_.size();
  marked_size_ = size();
  overwrites_.clear();
  overwritten_.clear();
}

void WriteBuffer::rollback() {
  for (; !overwrites_.empty(); overwrites_.pop_back()) {
    const auto& [number, value, in_place] = overwrites_.back();
    entries_[number].value = value;
    if (!in_place) continue;
    const std::size_t start = overwritten_.size() - value->size;
    overwritten_.copy(arena_.data() + value->offset, value->size, start);
    overwritten_.resize(start);
  }
  for (; size() > marked_size_; entries_.pop_back()) table_[entries_.back().slot] = {};
  arena_.resize(marked_arena_size_);
}

void WriteBuffer::clear() {
  arena_bytes_max_ = std::max(arena_bytes_max_, arena_.size());
  entries_max_ = std::max(entries_max_, entries_.size());
  for (const Entry& entry : entries_) table_[entry.slot] = {};
  entries_.clear();
  arena_.clear();
  mark();
}

std::uint32_t WriteBuffer::hash_of(ByteView key) const {
  return static_cast<std::uint32_t>(XXH3_64bits_withSeed(key.data(), key.size(), hash_seed_));
}

std::uint32_t WriteBuffer::slot_of(ByteView key, std::uint32_t hash) const {
  const auto mask = static_cast<std::uint32_t>(table_.size() - 1);
  for (std::uint32_t slot = hash & mask;; slot = (slot + 1) & mask) {
    if (table_[slot].free()) return slot;
    prefetch(table_[slot]);
    const Entry& entry = entries_[table_[slot].number];
    if (entry.hash == hash && view_of(entry.key) == key) return slot;
  }
}

WriteBuffer::Extent WriteBuffer::keep(ByteView bytes) {
  const Extent extent{arena_.size(), bytes.size()};
  arena_ += bytes;
  return extent;
}

std::optional<WriteBuffer::Extent> WriteBuffer::keep(const std::optional<ByteView>& value) {
  return value ? std::optional(keep(*value)) : std::nullopt;
}

void WriteBuffer::grow_table() {
  FNF_INVARIANT(table_.size() < Cell().number);
  table_.assign(2 * table_.size(), {});
  for (Number number = 0; number < size(); ++number) {
    Entry& entry = entries_[number];
    entry.slot = slot_of(view_of(entry.key), entry.hash);
    file(number);
  }
}

}  // namespace fnf
