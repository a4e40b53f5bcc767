#include <map>

#include "base/invariant.h"
#include "storage/state_store.h"

namespace fnf {
namespace {

using Entries = std::map<Bytes, Bytes, std::less<>>;

void scan_entries(const Entries& entries, ByteView first, ByteView end, const ScanVisitor& visit) {
  for (auto entry = entries.lower_bound(first); entry != entries.end(); ++entry) {
    if (!precedes_end(entry->first, end) || !visit(entry->first, entry->second)) return;
  }
}

class MemorySnapshot final : public StateSnapshot {
 public:
  explicit MemorySnapshot(Entries entries) : entries_(std::move(entries)) {}

  void scan(ByteView first, const ScanVisitor& visit) const override {
    scan_entries(entries_, first, {}, visit);
  }

 private:
  Entries entries_;
};

class MemoryReplacement final : public StateReplacement {
 public:
  explicit MemoryReplacement(Entries& target) : target_(target) {}

  void add(std::span<const StateChange> entries) override {
    for (const auto& [key, value] : entries) {
      FNF_INVARIANT(value.has_value());
      entries_.emplace_hint(entries_.end(), key, *value);
    }
  }

  void install() override { target_ = std::move(entries_); }

 private:
  Entries& target_;
  Entries entries_;
};

class MemoryStore final : public StateStore {
 public:
  [[nodiscard]] std::optional<Bytes> get(ByteView key) const override {
    const auto found = entries_.find(key);
    if (found == entries_.end()) return std::nullopt;
    return found->second;
  }

  void scan(ByteView first, ByteView end, const ScanVisitor& visit) const override {
    scan_entries(entries_, first, end, visit);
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

  [[nodiscard]] std::unique_ptr<StateSnapshot> snapshot() const override {
    return std::make_unique<MemorySnapshot>(entries_);
  }

  void make_durable() override {}

  [[nodiscard]] std::unique_ptr<StateReplacement> begin_replacement() override {
    return std::make_unique<MemoryReplacement>(entries_);
  }

 private:
  Entries entries_;
};

}  // namespace

std::unique_ptr<StateStore> make_memory_store() { return std::make_unique<MemoryStore>(); }

}  // namespace fnf
