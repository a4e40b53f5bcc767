#include "protocol/schedule/schedule.h"

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <numeric>
#include <set>

#include "protocol/schedule/buckets.h"
#include "protocol/schedule/primaries.h"
#include "support/requests.h"

namespace fnf {
namespace {

using testing::ElementsAre;
using Numbers = std::vector<std::uint64_t>;

// From `low` to `high`, inclusive.
std::uint64_t pick(std::uint64_t low, std::uint64_t high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

// Builds a cluster's decided history. A test fills in `record`, and then calls close() to end the
// epoch.
struct Timeline {
  explicit Timeline(Settings settings = {}, std::uint64_t replicas = pick(4, 13),
                    Versions versions = {})
      : members(test_members(std::move(settings), static_cast<std::uint8_t>(replicas), versions)) {
    open();
  }

  void lead(ReplicaId leader, std::uint64_t slots, std::uint64_t requests = 0) {
    record.totals[raw(leader)] = {{now.epoch, leader, SlotIndex{slots}}, requests, slots};
  }

  // Each leader exhausts its quota or stays below it.
  void lead_at_random() {
    for (const ReplicaId id : members.ids()) {
      const std::uint64_t quota = now.standing(id).quota;
      const std::uint64_t slots = quota < 100000 ? std::min(quota, pick(0, 2 * quota)) : 0;
      if (now.buckets_of(id) > 0) lead(id, slots, pick(0, 3));
    }
  }

  void close() {
    now = next_configuration(members, now, record);
    open();
  }

  void open() {
    record = {std::vector<Header>(n), std::vector<AccusationTally>(n, {0, n}), 0};
    for (const ReplicaId id : members.ids()) lead(id, 0);
  }

  const Membership members;
  const std::uint32_t n = members.size();
  const std::uint32_t f = (n - 1) / 3;
  Configuration now = first_configuration(members);
  EpochRecord record;
};

TEST(SequenceNumbers, AreUniqueAndDense) {
  EXPECT_TRUE(rc::check([] {
    Timeline timeline;
    Numbers numbers;
    for (int epoch = 0; epoch < 5; ++epoch, timeline.close()) {
      for (const ReplicaId id : timeline.members.ids()) timeline.lead(id, pick(0, 4));
      for (const Header& lane : timeline.record.totals) {
        for (Slot slot = lane.slot; slot.index > SlotIndex{0};
             slot.index = SlotIndex{raw(slot.index) - 1}) {
          numbers.push_back(sequence_number(timeline.now, timeline.record.totals, slot));
        }
      }
    }
    std::sort(numbers.begin(), numbers.end());
    for (std::size_t i = 0; i < numbers.size(); ++i) RC_ASSERT(numbers[i] == i + 1);
  }));
}

TEST(Quotas, AtLevel2FollowWhatEachLeaderHasLed) {
  Timeline timeline({}, 4, kLevel2);
  const auto lead = [&](const Numbers& slots) {
    for (const ReplicaId id : timeline.members.ids()) timeline.lead(id, slots[raw(id)]);
    timeline.close();
    Numbers buckets;
    for (const ReplicaId id : timeline.members.ids())
      buckets.push_back(timeline.now.buckets_of(id));
    return buckets;
  };
  EXPECT_THAT(lead({1, 0, 30, 9}), ElementsAre(4, 4, 4, 4));
  EXPECT_THAT(lead({5000, 5000, 5000, 100}), ElementsAre(5, 5, 5, 1));
  // The last leader has recovered, but each fills only as many slots as its buckets bring.
  Numbers buckets{5, 5, 5, 1};
  for (int epoch = 0; epoch < 5; ++epoch) {
    for (std::uint64_t& count : buckets) count *= 1000;
    buckets = lead(buckets);
  }
  EXPECT_THAT(buckets, ElementsAre(4, 4, 4, 4));
  EXPECT_THAT(lead({5000, 4000, 4500, 3500}), ElementsAre(4, 4, 4, 4));
}

TEST(Quotas, AtLevel2IgnoreTheLoadThatThePrimaryDrawsInTotalOrder) {
  Timeline timeline({.order = Order::total}, 4, kLevel2);
  for (const std::uint64_t others : {0, 3000}) {
    for (const ReplicaId id : timeline.members.ids())
      timeline.lead(id, id == timeline.now.primary ? 9000 : others);
    timeline.close();
    for (const ReplicaId id : timeline.members.ids()) EXPECT_EQ(timeline.now.buckets_of(id), 4U);
  }
}

TEST(Quotas, FollowThePapersAlgorithm) {
  EXPECT_TRUE(rc::check([] {
    const std::uint64_t least = pick(1, 20);
    Timeline timeline({.quota_min = least});
    Numbers quotas(timeline.n, least);
    std::vector<Numbers> led(timeline.n);
    for (int epoch = 0; epoch < 20; ++epoch, timeline.close()) {
      timeline.lead_at_random();
      for (std::uint32_t v = 0; v < timeline.n; ++v) {
        RC_ASSERT(timeline.now.standings[v].quota == quotas[v]);
        led[v].insert(led[v].begin(), timeline.record.totals[v].filled_slots);
        std::uint64_t best = least;
        for (std::size_t i = 0; i <= timeline.f && i < led[v].size(); ++i)
          best = std::max(best, led[v][i]);
        quotas[v] = led[v][0] < quotas[v] ? best : 2 * led[v][0];
      }
    }
  }));
}

// A simple second implementation of rule H3, to compare with the real one. It caps each weight at
// twice the median, and hands out the leftover buckets, at most one to a leader.
Numbers naive_shares(Numbers weights, std::uint64_t buckets) {
  const std::multiset<std::uint64_t> sorted(weights.begin(), weights.end());
  const std::uint64_t median =
      *std::next(sorted.begin(), std::ssize(weights) / 2 - (weights.size() % 2 == 0 ? 1 : 0));
  std::uint64_t total = 0;
  for (std::uint64_t& weight : weights) total += weight = std::min(weight, 2 * median);
  Numbers shares;
  for (const std::uint64_t weight : weights)
    shares.push_back(weight * (buckets - weights.size()) / total + 1);
  std::set<std::size_t> eligible;
  while (eligible.size() < shares.size()) eligible.insert(eligible.size());
  while (std::accumulate(shares.begin(), shares.end(), std::uint64_t{0}) < buckets) {
    std::size_t neediest = *eligible.begin();
    for (const std::size_t v : eligible) {
      if (weights[v] * buckets + shares[neediest] * total >
          weights[neediest] * buckets + shares[v] * total)
        neediest = v;
    }
    ++shares[neediest];
    eligible.erase(neediest);
  }
  return shares;
}

TEST(Buckets, LeftoversGoToThoseFurthestBelowTheirShare) {
  EXPECT_THAT(divide_buckets(weights_of(Numbers{1, 2, 3, 4}), 8), ElementsAre(1, 2, 2, 3));
  EXPECT_THAT(weights_of(Numbers{10, 1000000, 10, 12}), ElementsAre(10, 20, 10, 12));
}

TEST(Buckets, AreDividedAmongTheServingLeadersByWeight) {
  EXPECT_TRUE(rc::check([] {
    Timeline timeline({.buckets_per_replica = pick(1, 8), .quota_min = pick(1, 9)});
    for (int epoch = 0; epoch < 15; ++epoch, timeline.close()) {
      Numbers quotas;
      Numbers shares;
      for (const ReplicaId id : timeline.members.ids()) {
        if (timeline.now.standing(id).benched) continue;
        quotas.push_back(timeline.now.standing(id).quota);
        shares.push_back(timeline.now.buckets_of(id));
      }
      RC_ASSERT(shares == naive_shares(quotas, timeline.members.buckets()));
      timeline.lead_at_random();
      timeline.record.tallies[pick(0, timeline.n - 1)].accused =
          static_cast<std::uint32_t>(pick(0, timeline.f + 1));
    }
  }));
}

TEST(Buckets, StayEqualUnderLightLoad) {
  EXPECT_TRUE(rc::check([] {
    Timeline timeline({.buckets_per_replica = pick(1, 8)});
    for (int epoch = 0; epoch < 10; ++epoch, timeline.close()) {
      for (const ReplicaId id : timeline.members.ids()) {
        RC_ASSERT(timeline.now.buckets_of(id) == timeline.members.settings.buckets_per_replica);
        timeline.lead(id, pick(0, 4 * timeline.n * timeline.n - 1), pick(0, 1000));
      }
    }
  }));
}

TEST(Buckets, LeaveASlowLeaderAndComeBack) {
  Timeline timeline({}, 4);
  const auto share_after = [&](std::uint64_t capacity) {
    for (int epoch = 0; epoch < 10; ++epoch, timeline.close()) {
      for (const ReplicaId id : timeline.members.ids()) {
        timeline.lead(id,
                      std::min(timeline.now.standing(id).quota, raw(id) == 3 ? capacity : 1000));
      }
    }
    return timeline.now.buckets_of(ReplicaId{3});
  };
  EXPECT_EQ(share_after(100), 1U);
  EXPECT_GE(share_after(1000), 3U);
}

TEST(Buckets, EachMeetsEveryLeaderUnderEnoughPrimaries) {
  EXPECT_TRUE(rc::check([] {
    const std::uint64_t n = pick(4, 13);
    const std::uint64_t window = pick(n, 10 * ((n - 1) / 3));
    Timeline timeline({.buckets_per_replica = pick(1, 4), .primary_window = window}, n);
    const std::uint32_t buckets = timeline.members.buckets();
    std::vector<std::set<ReplicaId>> primaries(buckets * n);
    std::size_t unmet = primaries.size();
    // The loads repeat in a cycle, which could fall into step with the rotations.
    Numbers loads(pick(1, 60));
    for (std::uint64_t& load : loads) load = pick(0, 5000);
    std::size_t next = 0;
    for (std::uint64_t epoch = 0; unmet > 0 && epoch < buckets * (window + n); ++epoch) {
      for (std::uint32_t bucket = 0; bucket < buckets; ++bucket) {
        auto& seen = primaries[bucket * n + raw(timeline.now.owners[bucket])];
        if (seen.insert(timeline.now.primary).second && seen.size() == timeline.f + 1) --unmet;
      }
      for (const ReplicaId id : timeline.members.ids()) {
        const std::uint64_t load = loads[next++ % loads.size()];
        timeline.lead(id, std::min(load, timeline.now.standing(id).quota), load);
      }
      timeline.close();
    }
    RC_ASSERT(unmet == 0U);
  }));
}

// The paper's rotation of primaries, computed from the whole list of turns. An epoch's score is
// known only when the epoch ends, so the choice of the next primary cannot use it yet.
class NaiveRotation {
 public:
  NaiveRotation(std::uint32_t replicas, std::uint64_t window)
      : window_(window), scores_(replicas) {}

  std::uint32_t next_primary() {
    std::vector<std::uint32_t> all(scores_.size());
    std::iota(all.begin(), all.end(), 0);
    std::stable_sort(all.begin(), all.end(), [&](auto a, auto b) { return unseen(a) > unseen(b); });
    const std::uint32_t oldest = all.front();
    if (turns_.size() >= all.size() && shortlist_.empty()) {
      std::stable_sort(all.begin(), all.end(),
                       [&](auto a, auto b) { return scores_[a] > scores_[b]; });
      shortlist_.assign(all.begin(), all.begin() + 2 * ((std::ssize(all) - 1) / 3) + 1);
      std::sort(shortlist_.begin(), shortlist_.end(),
                [&](auto a, auto b) { return unseen(a) > unseen(b); });
    }
    turns_.push_back(unseen(oldest) >= window_ ? oldest : shortlist_.front());
    std::erase(shortlist_, turns_.back());
    return turns_.back();
  }

  void score(std::uint32_t primary, std::uint64_t requests) { scores_[primary] = requests; }

 private:
  [[nodiscard]] std::uint64_t unseen(std::uint32_t replica) const {
    const auto last = std::find(turns_.rbegin(), turns_.rend(), replica);
    return last == turns_.rend() ? UINT64_MAX : last - turns_.rbegin() + 1;
  }

  std::uint64_t window_;
  Numbers scores_;
  std::vector<std::uint32_t> turns_;
  std::vector<std::uint32_t> shortlist_;
};

TEST(Primaries, RotateAsInThePaper) {
  EXPECT_TRUE(rc::check([] {
    const std::uint64_t n = pick(4, 13);
    const std::uint64_t window = pick(n, 40);
    Timeline timeline({.primary_window = window}, n);
    NaiveRotation naive(timeline.n, window);
    std::uint32_t primary = naive.next_primary();
    for (int epoch = 0; epoch < 100; ++epoch, timeline.close()) {
      RC_ASSERT(raw(timeline.now.primary) == primary);
      const std::uint64_t requests = pick(0, 20);
      timeline.lead(ReplicaId{0}, 1, requests);
      naive.score(std::exchange(primary, naive.next_primary()), requests);
    }
  }));
}

TEST(Primaries, FailedProposersScoreBelowIdleOnesAndAreTriedAgain) {
  EXPECT_TRUE(rc::check([] {
    Timeline timeline;
    std::set<ReplicaId> dead;
    while (dead.size() < timeline.f) dead.insert(static_cast<ReplicaId>(pick(1, timeline.n - 1)));
    const std::uint64_t window = 10 * std::uint64_t{timeline.f};
    std::map<ReplicaId, std::uint64_t> tried;
    for (std::uint64_t epoch = 2; epoch < 4 * window; ++epoch) {
      const std::vector<ReplicaId> line = proposers(timeline.members, timeline.now);
      RC_ASSERT(std::set(line.begin(), line.end()).size() == timeline.n);
      std::uint64_t round = 0;
      for (; dead.contains(line[round]); ++round) {
        RC_ASSERT(tried[line[round]] == 0U || epoch - tried[line[round]] >= window);
        tried[line[round]] = epoch;
      }
      tried[line[round]] = epoch;
      timeline.record.round = round;
      timeline.close();
      RC_ASSERT(raw(timeline.now.primary) == raw(line[round]));
      for (const ReplicaId id : line) RC_ASSERT(epoch - tried[id] <= window + timeline.n);
    }
  }));
}

TEST(Benching, KeepsToItsLimitItsWitnessesAndItsBackOff) {
  EXPECT_TRUE(rc::check([] {
    Timeline timeline;
    const std::uint32_t seats = timeline.n - (timeline.n + timeline.f + 2) / 2;
    Numbers earliest_return(timeline.n);
    Numbers back_off(timeline.n, 1);
    // The run is too short for any leader's back-off to be reset.
    for (std::uint64_t epoch = 2; epoch < 30; ++epoch) {
      const auto witnesses = [&] {
        return static_cast<std::uint32_t>(pick(timeline.f, timeline.f + 1));
      };
      for (AccusationTally& tally : timeline.record.tallies) tally = {witnesses(), witnesses()};
      const std::vector<AccusationTally> said = timeline.record.tallies;
      const Configuration before = timeline.now;
      timeline.close();
      std::uint32_t benched = 0;
      bool spared = false;
      for (std::uint32_t v = 0; v < timeline.n; ++v) {
        const bool sits = timeline.now.standings[v].benched;
        if (before.standings[v].benched) {
          RC_ASSERT(sits == (epoch < earliest_return[v] || said[v].heard <= timeline.f));
        } else if (sits) {
          RC_ASSERT(said[v].accused > timeline.f);
          back_off[v] *= 2;
          earliest_return[v] = epoch + back_off[v];
        } else {
          spared = spared || said[v].accused > timeline.f;
        }
        RC_ASSERT(sits == (timeline.now.buckets_of(ReplicaId{v}) == 0));
        benched += sits ? 1 : 0;
      }
      RC_ASSERT(benched <= seats);
      if (spared) RC_ASSERT(benched == seats);
      const std::vector<ReplicaId> line = proposers(timeline.members, timeline.now);
      for (std::uint32_t i = 0; i < timeline.n; ++i) {
        RC_ASSERT(timeline.now.standing(line[i]).benched == (i >= timeline.n - benched));
      }
    }
  }));
}

TEST(Benching, CanBeTurnedOff) {
  Timeline timeline({.benching = false}, 4);
  timeline.record.tallies[3].accused = 3;
  timeline.close();
  EXPECT_FALSE(timeline.now.standings[3].benched);
}

TEST(Benching, NeverLeavesALoneLeaderBothBenchedAndServing) {
  Timeline timeline({.leaders = 1}, 4);
  timeline.record.tallies[1].accused = 3;
  timeline.close();
  EXPECT_FALSE(timeline.now.standings[1].benched && timeline.now.buckets_of(ReplicaId{1}) > 0);
}

TEST(Primaries, OneThatItsOwnClosingBenchesPassesTheTurnOnFromLevel2On) {
  for (const Versions versions : {Versions{}, kLevel2}) {
    Timeline timeline({}, 4, versions);
    timeline.record.tallies[1].accused = 2;
    timeline.close();
    EXPECT_TRUE(timeline.now.standing(ReplicaId{1}).benched);
    EXPECT_EQ(raw(timeline.now.primary), versions == kLevel2 ? 2U : 1U);
  }
}

std::vector<int> turns_in_40_epochs(const std::function<void(Timeline&)>& as_primary) {
  Timeline timeline({}, 4, kLevel2);
  std::vector<int> turns(4);
  for (int epoch = 0; epoch < 40; ++epoch, timeline.close()) {
    ++turns[raw(timeline.now.primary)];
    if (timeline.now.primary == ReplicaId{2}) as_primary(timeline);
  }
  return turns;
}

TEST(Primaries, AtLevel2GainNothingByJunkAndLoseTurnsByASlowOpening) {
  const auto stuff = [](Timeline& timeline) { timeline.lead(ReplicaId{2}, 1000, 1000000); };
  EXPECT_THAT(turns_in_40_epochs(stuff), testing::Each(10));
  const auto open_slowly = [](Timeline& timeline) { timeline.record.tallies[2].heard = 1; };
  EXPECT_LE(turns_in_40_epochs(open_slowly)[2], 5);
}

TEST(Buckets, AtLevel2AreNotEarnedByJunk) {
  Timeline timeline({}, 4, kLevel2);
  for (const ReplicaId id : timeline.members.ids()) timeline.lead(id, raw(id) == 2 ? 90000 : 500);
  timeline.close();
  for (const ReplicaId id : timeline.members.ids()) EXPECT_EQ(timeline.now.buckets_of(id), 4U);
}

TEST(Benching, FromLevel2OnALeaderThatIsWellAgainGivesUpItsSeat) {
  for (const Versions versions : {Versions{}, kLevel2}) {
    for (const std::uint32_t heard : {1, 2}) {
      Timeline timeline({}, 4, versions);
      timeline.record.tallies[3].accused = 2;
      timeline.close();
      timeline.record.tallies[3].heard = heard;
      timeline.record.tallies[0].accused = 2;
      timeline.close();
      const bool swapped = versions == kLevel2 && heard == 2;
      EXPECT_EQ(timeline.now.standing(ReplicaId{0}).benched, swapped);
      EXPECT_EQ(timeline.now.standing(ReplicaId{3}).benched, !swapped);
    }
  }
}

}  // namespace
}  // namespace fnf
