#pragma once

#include <gtest/gtest.h>

#include <array>
#include <deque>
#include <functional>
#include <map>

#include "support/requests.h"
#include "transfer/state_sync.h"

namespace fnf {

using Contents = std::map<Bytes, Bytes>;

inline Contents contents_of(const StateStore& store) {
  Contents contents;
  store.scan({}, {},
             [&](ByteView key, ByteView value) { return contents.emplace(key, value).second; });
  return contents;
}

inline void put_all(StateStore& store, const Contents& contents) {
  for (const auto& [key, value] : contents) store.apply(std::array{StateChange{key, value}});
}

// Four replicas' StateSyncs. The first replica lags, and the test may change or drop any message.
class FourReplicas : public testing::Test {
 protected:
  static constexpr std::size_t kChunkBytes = 64;
  static constexpr ReplicaId kLaggard{0};

  struct Node {
    Node(const Membership& members, ReplicaId id, Epoch executed)
        : sync(members, id, *store, executed, kChunkBytes) {}

    std::unique_ptr<StateStore> store = make_memory_store();
    StateSync sync;
    std::vector<Event> events;
    std::vector<Reject> rejects;
  };

  FourReplicas() { restart_all(); }

  void restart_all() {
    nodes_.clear();
    for (const ReplicaId id : members_.ids())
      nodes_.emplace_back(members_, id, id == kLaggard ? kFirstEpoch : epoch_);
  }

  Node& node(std::uint32_t id) { return nodes_.at(id); }

  // The laggard's peers take these writes, and begin the next epoch.
  void next_epoch(const Contents& writes) {
    ++epoch_;
    for (std::uint32_t id = 1; id < nodes_.size(); ++id) {
      put_all(*node(id).store, writes);
      node(id).sync.on_boundary(
          {epoch_, node(id).store->snapshot(), std::vector<Digest>(members_.buckets())});
    }
    settle();
  }

  void tick(unsigned count = 1) {
    for (unsigned i = 0; i < count; ++i) {
      node(0).sync.on_tick({epoch_, installed_, installed_ == kFirstEpoch && needs_snapshot_, {}});
      for (std::uint32_t id = 1; id < nodes_.size(); ++id)
        node(id).sync.on_tick({epoch_, epoch_, false, {}});
      settle();
    }
  }

  void settle() {
    for (bool busy = true; std::exchange(busy, false);) {
      for (const ReplicaId id : members_.ids()) {
        Node& sender = node(raw(id));
        busy = sender.sync.work() || busy;
        const Effects effects = sender.sync.take_effects();
        sender.events.insert(sender.events.end(), effects.events.begin(), effects.events.end());
        sender.rejects.insert(sender.rejects.end(), effects.rejects.begin(), effects.rejects.end());
        for (const Send& send : effects.sends) deliver(id, send);
        busy = busy || !effects.sends.empty();
      }
    }
    if (const std::optional<FetchedState> fetched = node(0).sync.take_fetched()) {
      fetched->replacement->install();
      installed_ = fetched->epoch;
    }
  }

  [[nodiscard]] std::ptrdiff_t noted(EventKind kind, std::uint32_t id = 0) {
    const std::vector<Event>& events = node(id).events;
    return std::count_if(events.begin(), events.end(),
                         [&](const Event& event) { return event.kind == kind; });
  }

  const Membership members_ = test_members();
  Epoch epoch_ = kFirstEpoch;
  Epoch installed_ = kFirstEpoch;
  bool needs_snapshot_ = true;
  // Returns whether the message arrives.
  std::function<bool(ReplicaId from, StateMessage& message)> meddle_;

 private:
  void deliver(ReplicaId from, const Send& send) {
    for (const ReplicaId to : members_.ids()) {
      if (send.to ? to != *send.to : to == from) continue;
      StateMessage message = std::get<StateMessage>(send.message);
      if (!meddle_ || meddle_(from, message))
        node(raw(to)).sync.on_message(from, std::move(message));
    }
  }

  std::deque<Node> nodes_;
};

}  // namespace fnf
