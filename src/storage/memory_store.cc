#include <map>

#include "storage/state_store.h"

namespace fnf {
namespace {

class MemoryStore final : public StateStore {
 public:
  [[nodiscard]] std::optional<Bytes> get(ByteView key) const override {
    const auto found = entries_.find(key);
    if (found == entries_.end()) return std::nullopt;
    return found->second;
  }

  void scan(ByteView first, ByteView end, const ScanVisitor& visit) const override {
    for (auto entry = entries_.lower_bound(first); entry != entries_.end(); ++entry) {
      if (!precedes_end(entry->first, end) || !visit(entry->first, entry->second)) return;
    }
  }

  void apply(std::span<const StateChange> changes) override {
    for (const StateChange& change : changes) {
      if (change.value) {
        entries_[Bytes(change.key)] = *change.value;
      } else {
        entries_.erase(Bytes(change.key));
      }
    }
  }

 private:
  std::map<Bytes, Bytes, std::less<>> entries_;
};

}  // namespace

std::unique_ptr<StateStore> make_memory_store() { return std::make_unique<MemoryStore>(); }

}  // namespace fnf
