#include "execution/sequencer.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "support/requests.h"

namespace fnf {
namespace {

// From `low` to `high`, inclusive.
std::uint64_t pick(std::uint64_t low, std::uint64_t high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

Committed slot(std::uint64_t epoch, std::uint32_t leader, std::uint64_t index, Cut cut = {}) {
  return CommittedSlot{{{{Epoch{epoch}, ReplicaId{leader}, SlotIndex{index}}}, std::move(cut)}};
}

// The primary of epoch e is replica e-1.
Committed end_of(std::uint32_t epoch) {
  EpochEnd end;
  end.certificate.configuration = {Epoch{epoch + 1}, ReplicaId{epoch}};
  return end;
}

// A slot reads as three digits: epoch, leader and index.
std::string text(const Committed& committed) {
  const auto* held = std::get_if<CommittedSlot>(&committed);
  if (held == nullptr) return "end ";
  const auto [epoch, leader, index] = held->batch.header.slot;
  return std::to_string(100 * raw(epoch) + 10 * std::uint64_t{raw(leader)} + raw(index)) + " ";
}

struct Feed {
  explicit Feed(Settings settings) : members(test_members(std::move(settings))) {}

  std::string add(Committed committed) {
    std::deque<Committed> due;
    sequencer.add(std::move(committed), due);
    std::string all;
    for (const Committed& each : due) all += text(each);
    return all;
  }

  const Membership members;
  Sequencer sequencer{members};
};

TEST(Sequencer, HoldsAnEpochUntilTheOneBeforeHasEnded) {
  for (const Settings& settings : {Settings{}, Settings{.order = Order::total, .leaders = 1}}) {
    Feed feed(settings);
    EXPECT_EQ(feed.add(slot(3, 2, 1)), "");
    EXPECT_EQ(feed.add(slot(2, 1, 1)), "");
    EXPECT_EQ(feed.add(slot(1, 0, 1)), "101 ");
    EXPECT_EQ(feed.add(end_of(1)), "end 211 ");
    EXPECT_EQ(feed.add(slot(2, 1, 2)), "212 ");
    EXPECT_EQ(feed.add(end_of(2)), "end 321 ");
  }
}

TEST(Sequencer, ReleasesWhatACutCoversBeforeTheBatchThatCarriesIt) {
  Feed feed({.order = Order::total});
  EXPECT_EQ(feed.add(slot(1, 1, 1)), "");
  EXPECT_EQ(feed.add(slot(1, 1, 2)), "");
  EXPECT_EQ(feed.add(slot(1, 1, 3)), "");
  EXPECT_EQ(feed.add(slot(1, 0, 1, {SlotIndex{0}, SlotIndex{2}, SlotIndex{1}, SlotIndex{0}})), "");
  EXPECT_EQ(feed.add(slot(1, 2, 1)), "111 121 112 101 ");
  EXPECT_EQ(feed.add(slot(1, 0, 2)), "102 ");
  EXPECT_EQ(feed.add(end_of(1)), "113 end ");
}

// Three epochs of four lanes each. Cuts may go back, and some of the primary's slots are null.
std::vector<std::deque<Committed>> random_lanes() {
  std::vector<std::deque<Committed>> lanes(12);
  for (std::uint32_t at = 0; at < lanes.size(); ++at) {
    for (std::uint64_t index = pick(0, 5); index > 0; --index)
      lanes[at].push_front(slot(1 + at / 4, at % 4, index));
  }
  for (std::size_t primary = 0; primary < 3; ++primary) {
    for (Committed& committed : lanes[5 * primary]) {
      if (pick(0, 4) == 0) continue;
      for (std::size_t lane = 0; lane < 4; ++lane) {
        const std::uint64_t index = lane == primary ? 0 : pick(0, lanes[4 * primary + lane].size());
        std::get<CommittedSlot>(committed).batch.cut.push_back(SlotIndex{index});
      }
    }
  }
  return lanes;
}

std::string order_after_random_arrival(std::vector<std::deque<Committed>> lanes) {
  Feed feed({.order = Order::total});
  std::string order;
  for (std::uint32_t epoch = 1; epoch <= 3;) {
    std::vector<std::size_t> waiting;
    for (std::size_t at = 0; at < lanes.size(); ++at) {
      if (!lanes[at].empty()) waiting.push_back(at);
    }
    if (waiting.empty() || (waiting.front() / 4 >= epoch && pick(0, 1) == 0)) {
      order += feed.add(end_of(epoch++));
      continue;
    }
    std::deque<Committed>& lane = lanes[waiting[pick(0, waiting.size() - 1)]];
    order += feed.add(lane.front());
    lane.pop_front();
  }
  return order;
}

TEST(Sequencer, GivesOneTotalOrderHoweverTheLanesArrive) {
  EXPECT_TRUE(rc::check([] {
    const std::vector<std::deque<Committed>> lanes = random_lanes();
    const std::string order = order_after_random_arrival(lanes);
    RC_ASSERT(order == order_after_random_arrival(lanes));
    std::size_t items = 3;
    for (const std::deque<Committed>& lane : lanes) {
      items += lane.size();
      std::size_t at = 0;
      for (const Committed& committed : lane) at = order.find(text(committed), at);
      RC_ASSERT(at != std::string::npos);
    }
    RC_ASSERT(order.size() == 4 * items);
  }));
}

}  // namespace
}  // namespace fnf
