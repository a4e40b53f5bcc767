// The safety core must stay safe whatever policy does. Here every replica's policy drops, delays
// and repeats messages at random, and makes every kind of request at random moments.
#include <gmock/gmock.h>

#include <deque>

#include "protocol/policy/policy.h"
#include "protocol/verify/verifier.h"
#include "sim/simulation.h"

namespace fnf::sim {
namespace {

// The usual policy runs underneath, or too little would commit for the checkers to judge.
class RandomPolicy final : public Policy {
 public:
  RandomPolicy(const Core& core, Requests& ask, Instant now, std::uint64_t seed,
               std::uint64_t& asked)
      : Policy(core, ask, now), core_(core), ask_(ask), random_(seed), asked_(asked) {}

  void on_message(Instant now, PeerMessage message) override {
    if (random_.percent(10)) {
      message.release_permit();
      remember(messages_, message);
      if (random_.percent(wildness_ * 4)) return;  // It is delivered late, or never.
    }
    Policy::on_message(now, std::move(message));
  }

  void observe(Instant now, const Input& input) override {
    if (const auto* submitted = std::get_if<Submitted>(&input))
      remember(bundles_, submitted->bundle);
    if (const auto* checked = std::get_if<MessageChecked>(&input)) {
      if (const auto* closing = std::get_if<Verified<Closing>>(&checked->result))
        remember(closings_, *closing);
      if (const auto* proposal = std::get_if<Verified<NewEpoch>>(&checked->result))
        remember(proposals_, *proposal);
    }
    EXPECT_FALSE(std::holds_alternative<ShareSigned>(input)) << "a vote that may not be durable";
    if (!one_in(1000 / wildness_)) Policy::observe(now, input);
  }

  void advance(Instant now) override {
    while (random_.percent(wildness_ * 3)) {
      ask_something(now);
      follow_core(now);
      ++asked_;
    }
    if (!random_.percent(wildness_)) Policy::advance(now);
  }

 private:
  template <class Item>
  void remember(std::deque<Item>& items, const Item& item) {
    items.push_back(item);
    if (items.size() > 64) items.pop_front();
  }
  template <class Item>
  const Item& any_of(const std::deque<Item>& items) {
    return items[random_.next() % items.size()];
  }
  bool one_in(std::uint64_t count) { return random_.next() % count == 0; }
  ReplicaId anyone() {
    return ReplicaId{static_cast<std::uint32_t>(random_.next() % core_.members.size())};
  }
  // Sometimes this is ourselves, or no member.
  ReplicaId any_peer() { return around(anyone()); }
  std::vector<ReplicaId> some() {
    std::vector<ReplicaId> ids = core_.members.ids();
    std::erase_if(ids, [&](ReplicaId /*id*/) { return one_in(2); });
    if (one_in(8)) ids.push_back(any_peer());
    return ids;
  }
  template <class Number>
  Number around(Number middle) {
    return Number(std::max<std::uint64_t>(raw(middle) + random_.next() % 3, 1) - 1);
  }
  Slot any_slot() {
    const ReplicaId leader = anyone();
    return {around(core_.epoch()), leader,
            around(core_.history().current().lane(leader).highest())};
  }

  void propose() {
    const Lane& lane = core_.history().current().lane(core_.self);
    Cut cut;
    if (lane.carries_cuts() != one_in(8)) cut = core_.history().current().committed();
    if (!cut.empty()) cut[raw(anyone())] = around(cut.front());
    if (!cut.empty() && !one_in(8)) cut[raw(core_.self)] = SlotIndex{0};
    std::vector<Verified<Bundle>> bundles;
    while (!bundles_.empty() && bundles.size() < 2 && !one_in(3))
      bundles.push_back(any_of(bundles_));
    ask_.propose(Verifier::assemble(lane.slot(around(lane.highest() + 1)), cut, bundles));
  }

  // The shares are too few, or are for different statements.
  void combine() {
    CombineShares job;
    for (const PeerMessage& message : messages_) {
      const auto* vote = std::get_if<Vote>(&message->message);
      if (vote == nullptr || (!job.shares.empty() && vote->header.slot != job.header.slot))
        continue;
      job.phase = vote->phase;
      job.header = vote->header;
      job.shares.push_back({message->from, vote->share});
    }
    if (!job.shares.empty()) ask_.combine(std::move(job));
  }

  void deliver(Instant now) {
    if (messages_.empty()) return;
    const PeerMessage message = any_of(messages_);
    if (one_in(2)) return Policy::on_message(now, message);
    ask_.deliver(message, one_in(2));
  }

  // Requests that end an epoch or a round are rarer, so that lanes get some time.
  void ask_something(Instant now) {
    const std::vector<std::function<void()>> requests{
        [&] { deliver(now); },
        [&] { deliver(now); },
        [&] { deliver(now); },
        [&] { propose(); },
        [&] { combine(); },
        [&] {
          if (one_in(16)) ask_.commit();
        },
        [&] { ask_.repeat_votes(any_slot()); },
        [&] { ask_.add_checkpoints(); },
        [&] { ask_.vote_to_all(one_in(2)); },
        [&] {
          if (one_in(8)) ask_.request_epoch_change(EventKind::requested_on_timer);
        },
        [&] {
          if (!proposals_.empty()) ask_.count_requests(any_of(proposals_));
        },
        [&] {
          ask_.leave_epoch({some(), some(), {}, {}, Versions{kVersionMax, 1}});
        },
        [&] { ask_.update_round(one_in(2)); },
        [&] { ask_.advance_agreement(); },
        [&] { ask_.repeat_request(); },
        [&] { ask_.repeat_agreement(); },
        [&] {
          if (!closings_.empty()) ask_.open_epoch(any_of(closings_));
        },
        [&] { ask_.send_heartbeat(any_slot().index); },
        [&] { ask_.send_mark(any_peer(), Nonce{}, any_slot().index); },
        [&] { ask_.send_checkpoint(any_peer(), any_slot()); },
        [&] { ask_.send_certificate(any_peer(), any_slot()); },
        [&] { ask_.send_batch(any_peer(), any_slot()); },
        [&] {
          ask_.send_epoch_change(any_peer(), {core_.epoch(), std::nullopt});
        },
        [&] { ask_.send_closing(any_peer(), around(core_.epoch())); },
        [&] { ask_.send(any_peer(), FetchBatch{any_slot()}); },
        [&] { ask_.maintain(one_in(8)); },
        [&] { ask_.skip_ahead(); },
    };
    requests[random_.next() % requests.size()]();
  }

  const Core& core_;
  Requests& ask_;
  Random random_;
  std::uint64_t& asked_;
  const std::uint32_t wildness_ = 1 + static_cast<std::uint32_t>(random_.next() % 12);
  std::deque<PeerMessage> messages_;
  std::deque<Verified<Bundle>> bundles_;
  std::deque<Verified<Closing>> closings_;
  std::deque<Verified<NewEpoch>> proposals_;
};

// Such a policy may stall the cluster, keep its journal for too long, and get a correct replica
// suspected. Any other violation, and any halt or broken invariant, is a fault of the core.
bool is_excused(const std::string& violation) {
  return testing::Value(
      violation, testing::ContainsRegex("^(liveness|deadline|pruning): |^conduct: .* suspects "));
}

void sweep_with_random_policy(std::uint64_t first_seed, std::uint64_t seeds) {
  std::uint64_t asked = 0;
  std::uint64_t committed = 0;
  Counts events;
  for (std::uint64_t seed = first_seed; seed < first_seed + seeds; ++seed) {
    Scenario scenario = sweep_scenario(seed, seed % 2 == 0 ? "all" : "none");
    scenario.recovery_max = std::min(scenario.recovery_max, scenario.chaos);
    Random policies(seed);
    scenario.make_policy = [&](const Core& core, Requests& ask, Instant now) {
      return std::make_unique<RandomPolicy>(core, ask, now, policies.next(), asked);
    };
    Report report = Simulation(scenario).finish();
    std::erase_if(report.violations, is_excused);
    EXPECT_THAT(report.violations, testing::IsEmpty()) << "seed " << seed;
    committed += report.committed_requests;
    for (const auto& [name, count] : report.events) events[name] += count;
  }
  std::cout << seeds << " seeds: " << asked << " random requests, " << committed
            << " client requests committed, " << events["closing_decided"] << " closings decided\n";
  EXPECT_GT(asked, 100 * seeds);
  EXPECT_GT(committed, 10 * seeds);
  for (const char* path :
       {"closing_decided", "attempt_failed", "lock_carried", "hanging_slot_committed"})
    EXPECT_GT(events[path], 0U) << path;
}

TEST(AnyPolicy, LeavesTheCoreSafe) { sweep_with_random_policy(1, 16); }

TEST(LongAnyPolicy, LeavesTheCoreSafe) { sweep_with_random_policy(101, 100); }

}  // namespace
}  // namespace fnf::sim
