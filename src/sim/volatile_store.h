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
    Undo& undo = undos_.emplace_back();
    for (const StateChange& change : changes) undo.emplace_back(change.key, get(change.key));
    store_->apply(changes);
  }

  [[nodiscard]] std::unique_ptr<StateSnapshot> snapshot() const override {
    return store_->snapshot();
  }

  void make_durable() override { undos_.clear(); }

  [[nodiscard]] std::unique_ptr<StateReplacement> begin_replacement() override {
    return std::make_unique<Replacement>(*this);
  }

  // Half the time nothing is lost, so that the state is often ahead of the journal.
  void crash(Random& random) {
    const std::size_t kept = random.percent(50) ? undos_.size() : random.below(undos_.size() + 1);
    for (; undos_.size() > kept; undos_.pop_back()) {
      for (const auto& [key, value] : undos_.back())
        store_->apply(std::array{StateChange{key, value}});
    }
    make_durable();
  }

 private:
  class Replacement final : public StateReplacement {
   public:
    explicit Replacement(VolatileStore& owner)
        : owner_(owner), contents_(owner.store_->begin_replacement()) {}

    void add(std::span<const StateChange> entries) override { contents_->add(entries); }

    void install() override {
      contents_->install();
      owner_.make_durable();
    }

   private:
    VolatileStore& owner_;
    std::unique_ptr<StateReplacement> contents_;
  };

  // What the keys of one apply() held before it.
  using Undo = std::vector<std::pair<Bytes, std::optional<Bytes>>>;

  std::unique_ptr<StateStore> store_ = make_memory_store();
  std::vector<Undo> undos_;  // Of the calls that are not durable.
};

}  // namespace fnf::sim
