#include "storage/state_store.h"

#include <algorithm>
#include <iterator>
#include <vector>

namespace fnf {

// The default erases the keys one by one. A store that has a faster way overrides it.
void StateStore::erase_and_apply(std::span<const KeyRange> ranges,
                                 std::span<const StateChange> changes) {
  std::vector<Bytes> keys;
  for (const KeyRange& range : ranges) {
    scan(range.first, range.end, [&](ByteView key, ByteView /*value*/) {
      keys.emplace_back(key);
      return true;
    });
  }
  std::vector<StateChange> erasures;
  erasures.reserve(keys.size());
  for (const Bytes& key : keys) erasures.push_back({key, std::nullopt});
  // If a key is both changed and erased, set_union keeps the change.
  std::vector<StateChange> all;
  std::ranges::set_union(changes, erasures, std::back_inserter(all), {}, &StateChange::key,
                         &StateChange::key);
  apply(all);
}

}  // namespace fnf
