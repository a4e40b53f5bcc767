#include "storage/write_buffer.h"

#include <xxhash.h>

#include <limits>

#include "base/invariant.h"
#include "storage/random_seed.h"

namespace fnf {
namespace {

constexpr WriteBuffer::Number kFree = std::numeric_limits<WriteBuffer::Number>::max();
constexpr std::size_t kSlotsMin = 16;
// One huge transaction must not set a replica's memory use for good.
constexpr std::size_t kBytesKeptMax = 16 * kMiB;

// Clients choose the keys, and must not be able to aim them at one slot.
std::uint64_t process_hash_seed() {
  static const std::uint64_t seed = random_seed();
  return seed;
}

}  // namespace

WriteBuffer::WriteBuffer() : hash_seed_(process_hash_seed()), table_(kSlotsMin, kFree) {}

void WriteBuffer::write(const StateChange& change) {
  if (2 * entries_.size() >= table_.size()) grow_table();
  std::optional<Extent> value;
  if (change.value) value = keep(*change.value);

  const std::uint64_t hash = hash_of(change.key);
  const std::size_t slot = slot_of(change.key, hash);
  const Number number = table_[slot];
  if (number == kFree) {
    entries_.push_back({keep(change.key), value, hash, slot});
    table_[slot] = size() - 1;
    return;
  }
  if (number < marked_size_) overwrites_.push_back({number, entries_[number].value});
  entries_[number].value = value;
}

std::optional<StateChange> WriteBuffer::find(ByteView key) const {
  const Number number = table_[slot_of(key, hash_of(key))];
  if (number == kFree) return std::nullopt;
  return change(number);
}

StateChange WriteBuffer::change(Number number) const {
  const Entry& entry = entries_[number];
  if (!entry.value) return {view_of(entry.key), std::nullopt};
  return {view_of(entry.key), view_of(*entry.value)};
}

std::size_t WriteBuffer::bytes() const {
  return arena_.size() + entries_.size() * sizeof(Entry) + overwrites_.size() * sizeof(Overwrite);
}

void WriteBuffer::mark() {
  marked_arena_size_ = arena_.size();
  marked_size_ = size();
  overwrites_.clear();
}

void WriteBuffer::rollback() {
  for (; !overwrites_.empty(); overwrites_.pop_back()) {
    entries_[overwrites_.back().number].value = overwrites_.back().value;
  }
  for (; size() > marked_size_; entries_.pop_back()) table_[entries_.back().slot] = kFree;
  arena_.resize(marked_arena_size_);
}

void WriteBuffer::clear() {
  if (bytes() > kBytesKeptMax) {
    // Assigning an empty string would keep the memory.
    Bytes().swap(arena_);
    *this = WriteBuffer();
  }
  for (const Entry& entry : entries_) table_[entry.slot] = kFree;
  entries_.clear();
  arena_.clear();
  mark();
}

std::uint64_t WriteBuffer::hash_of(ByteView key) const {
  return XXH3_64bits_withSeed(key.data(), key.size(), hash_seed_);
}

std::size_t WriteBuffer::slot_of(ByteView key, std::uint64_t hash) const {
  const std::size_t mask = table_.size() - 1;
  for (std::size_t slot = hash & mask;; slot = (slot + 1) & mask) {
    if (table_[slot] == kFree) return slot;
    const Entry& entry = entries_[table_[slot]];
    if (entry.hash == hash && view_of(entry.key) == key) return slot;
  }
}

WriteBuffer::Extent WriteBuffer::keep(ByteView bytes) {
  const Extent extent{arena_.size(), bytes.size()};
  arena_ += bytes;
  return extent;
}

void WriteBuffer::grow_table() {
  FNF_INVARIANT(table_.size() < kFree);
  table_.assign(2 * table_.size(), kFree);
  for (Number number = 0; number < size(); ++number) {
    Entry& entry = entries_[number];
    entry.slot = slot_of(view_of(entry.key), entry.hash);
    table_[entry.slot] = number;
  }
}

}  // namespace fnf
