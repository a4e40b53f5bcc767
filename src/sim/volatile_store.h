#pragma once

#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "sim/fingerprint.h"
#include "sim/fuse.h"
#include "sim/random.h"
#include "sim/timeline.h"
#include "storage/state_store.h"

namespace fnf::sim {

// A simulated state store. Like the real one, it keeps only some prefix of its writes in a crash.
class VolatileStore final : public StateStore {
 public:
  VolatileStore(Fuse& fuse, Action on_snapshot)
      : fuse_(fuse), on_snapshot_(std::move(on_snapshot)) {}

  [[nodiscard]] std::optional<Bytes> get(ByteView key) const override { return store_->get(key); }

  void scan(ByteView first, ByteView end, const ScanVisitor& visit) const override {
    store_->scan(first, end, visit);
  }

  void apply(std::span<const StateChange> changes) override {
    admit(Write::apply);
    Undo& undo = undos_.emplace_back();
    for (const StateChange& change : changes) undo.emplace_back(change.key, get(change.key));
    store_->apply(changes);
  }

  [[nodiscard]] std::unique_ptr<StateSnapshot> snapshot() const override {
    on_snapshot_();
    undos_in_snapshot_ = std::ssize(undos_);
    return store_->snapshot();
  }

  void make_durable() override {
    admit(Write::flush);
    settle();
  }

  void make_last_snapshot_durable() override {
    admit(Write::flush);
    undos_.erase(undos_.begin(), undos_.begin() + std::exchange(undos_in_snapshot_, 0));
  }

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
    settle();
  }

  // Makes every write durable, as the real store may do at any time.
  void settle() {
    undos_.clear();
    undos_in_snapshot_ = 0;
  }

  void wipe() {
    store_ = make_memory_store();
    settle();
  }

  void set_full(bool full) { full_ = full; }

  [[nodiscard]] std::uint64_t contents() const {
    Fingerprint all;
    scan({}, {}, [&](ByteView key, ByteView value) {
      all.add(key).add(value);
      return true;
    });
    return all.value();
  }

 private:
  void admit(Write write) {
    fuse_.pass(write);
    if (full_) throw Error("cannot write the state: No space left on device");
  }

  class Replacement final : public StateReplacement {
   public:
    explicit Replacement(VolatileStore& owner)
        : owner_(owner), installs_(owner.installs_), contents_(owner.store_->begin_replacement()) {}

    void add(std::span<const StateChange> entries) override {
      admit(Write::add);
      contents_->add(entries);
    }

    void install() override {
      admit(Write::install);
      contents_->install();
      ++owner_.installs_;
      owner_.settle();
    }

   private:
    void admit(Write write) {
      if (installs_ != owner_.installs_)
        throw Error("a replacement was used after a later install");
      owner_.admit(write);
    }

    VolatileStore& owner_;
    const std::uint64_t installs_;
    std::unique_ptr<StateReplacement> contents_;
  };

  // What the keys of one apply() held before it.
  using Undo = std::vector<std::pair<Bytes, std::optional<Bytes>>>;

  Fuse& fuse_;
  Action on_snapshot_;
  bool full_ = false;
  std::uint64_t installs_ = 0;
  std::unique_ptr<StateStore> store_ = make_memory_store();
  std::vector<Undo> undos_;                       // One for each apply() that is not yet durable.
  mutable std::ptrdiff_t undos_in_snapshot_ = 0;  // How many came before the latest snapshot.
};

}  // namespace fnf::sim
