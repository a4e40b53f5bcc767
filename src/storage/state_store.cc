#include "storage/state_store.h"

#include <set>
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
  std::vector<StateChange> all(changes.begin(), changes.end());
  std::set<ByteView> changed;
  for (const StateChange& change : changes) changed.insert(change.key);
  for (const Bytes& key : keys) {
    if (!changed.contains(key)) all.push_back({key, std::nullopt});
  }
  apply(all);
}

}  // namespace fnf
