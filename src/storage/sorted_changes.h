#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/codec.h"
#include "storage/state_store.h"

namespace fnf {

// Calls `visit` for each change, in the order of their keys.
//
// The keys lie scattered in memory, so the sort works on copies of their first 16 bytes, and looks
// at the keys themselves only to break a tie.
template <class Visitor>
void visit_sorted(std::span<const StateChange> changes, const Visitor& visit) {
  struct Item {
    std::pair<std::uint64_t, std::uint64_t> start;
    const StateChange* change;
  };
  std::vector<Item> items;
  items.reserve(changes.size());
  for (const StateChange& change : changes) {
    std::array<char, 16> start{};
    change.key.copy(start.data(), start.size());
    ByteReader words({start.data(), start.size()});
    items.push_back({{words.u64(), words.u64()}, &change});
  }
  std::ranges::sort(items, [](const Item& left, const Item& right) {
    return left.start != right.start ? left.start < right.start
                                     : left.change->key < right.change->key;
  });

  constexpr std::size_t kAhead = 8;
  constexpr std::size_t kPrefetchedLines = 4;
  for (std::size_t at = 0; at < items.size(); ++at) {
    if (at + 2 * kAhead < items.size()) __builtin_prefetch(items[at + 2 * kAhead].change);
    if (at + kAhead < items.size()) {
      const StateChange& next = *items[at + kAhead].change;
      const ByteView value = next.value.value_or(ByteView()).substr(0, 64 * kPrefetchedLines);
      __builtin_prefetch(next.key.data());
      for (std::size_t byte = 0; byte < value.size(); byte += 64) __builtin_prefetch(&value[byte]);
    }
    visit(*items[at].change);
  }
}

}  // namespace fnf
