#pragma once

#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "sim/random.h"
#include "storage/state_store.h"

namespace fnf::sim {

// A state store that, like the real one, keeps only some prefix of its writes through a crash.
class VolatileStore final : public StateStore {
 public:
  [[nodiscard]] std::optional<Bytes> get(ByteView key) const override { return store_->get(key); }

  void scan(ByteView first, ByteView end, const ScanVisitor& visit) const override {
    store_->scan(first, end, visit);
  }

  void apply(std::span<const StateChange> changes) override {
    Changes& kept = applied_.emplace_back();
    for (const auto& [key, value] : changes) kept.emplace_back(key, value);
    store_->apply(changes);
  }

  // Half the time nothing is lost, so that the state is often ahead of the journal.
  void crash(Random& random) {
    if (random.percent(50)) return;
    applied_.resize(random.below(applied_.size() + 1));
    store_ = make_memory_store();
    for (const Changes& changes : applied_) {
      for (const auto& [key, value] : changes) store_->apply(std::array{StateChange{key, value}});
    }
  }

 private:
  using Changes = std::vector<std::pair<Bytes, std::optional<Bytes>>>;

  std::unique_ptr<StateStore> store_ = make_memory_store();
  std::vector<Changes> applied_;
};

}  // namespace fnf::sim
