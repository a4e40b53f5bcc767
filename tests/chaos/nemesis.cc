#include "chaos/nemesis.h"

#include <algorithm>
#include <cstdio>

namespace fnf::chaos {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t kOperationsAfterHealing = 50;

void announce(Duration time, std::string_view name, const Hosts& victims) {
  std::string line(name);
  for (const Host id : victims) line += " " + std::to_string(id);
  std::printf("%7.2f s  %s\n", std::chrono::duration<double>(time).count(), line.c_str());
  std::fflush(stdout);
}

}  // namespace

Nemesis::Nemesis(Testbed& testbed, const Workload& workload, sim::Random random)
    : testbed_(testbed), workload_(workload), random_(random) {
  for (const Fault& fault : all_faults()) fired_[fault.name] = 0;
}

void Nemesis::run(Duration length) {
  // The long ones outlast the journal, and break connections.
  const Duration longest = std::clamp<Duration>(length / 10, 1s, 12s);
  while (elapsed() < length + test::kPatience) {
    const bool overtime = elapsed() >= length;
    if (overtime && all_fired()) break;
    const std::vector<const Fault*> hand = deal(overtime);
    play(hand, random_.between(200ms, random_.percent(10) ? longest : 1s));
    // Some faults are to strike a cluster that is still recovering, and most a busy one.
    if (random_.percent(30)) continue;
    await_service();
    testbed_.pass(random_.up_to(longest / 4));
  }
  await_service();
  await_convalescent();
}

bool Nemesis::all_fired() const {
  return std::ranges::all_of(fired_, [](const auto& kind) { return kind.second > 0; });
}

// A hand never spans two decks, and so never holds two wipes.
std::vector<const Fault*> Nemesis::deal(bool only_unfired) {
  const auto unwanted = [&](const Fault* fault) { return only_unfired && fired_[fault->name] > 0; };
  std::erase_if(deck_, unwanted);
  if (deck_.empty()) {
    for (const Fault& fault : all_faults()) deck_.push_back(&fault);
    std::erase_if(deck_, unwanted);
    random_.shuffle(deck_);
  }
  const auto first = deck_.end() - std::min<std::ptrdiff_t>(random_.between(1, 3), ssize(deck_));
  std::vector<const Fault*> hand(first, deck_.end());
  deck_.erase(first, deck_.end());
  return hand;
}

void Nemesis::play(const std::vector<const Fault*>& hand, Duration length) {
  if (std::ranges::any_of(hand, &Fault::loses_data)) await_convalescent();
  std::vector<std::pair<const Fault*, Injury>> injuries;
  for (const Fault* fault : hand) {
    const Injury& injury = injuries.emplace_back(fault, fault->inflict(testbed_, random_)).second;
    if (fault->loses_data) convalescent_ = injury.victims.front();
    announce(elapsed(), fault->name, injury.victims);
    testbed_.pass(random_.up_to(150ms));
  }
  testbed_.pass(length);
  random_.shuffle(injuries);
  for (const auto& [fault, injury] : injuries) {
    if (injury.heal()) ++fired_[fault->name];
    testbed_.pass(random_.up_to(100ms));
  }
  announce(elapsed(), "healed", {});
}

void Nemesis::await_service() {
  const Duration healed = elapsed();
  const std::uint64_t goal = workload_.count(Outcome::executed) + kOperationsAfterHealing;
  testbed_.await("service after healing",
                 [&] { return workload_.count(Outcome::executed) >= goal; });
  recovery_max_ = std::max(recovery_max_, elapsed() - healed);
}

// It counts among the f faulty until it votes again and has executed the epochs before that.
void Nemesis::await_convalescent() {
  if (!convalescent_) return;
  const Host id = *std::exchange(convalescent_, std::nullopt);
  testbed_.await("replica " + std::to_string(id) + " to recover from its wipe", [&] {
    const std::vector<ReplicaStatus> all = testbed_.replicas().statuses();
    return std::ranges::all_of(all, &ReplicaStatus::reachable) && !all[id].forgotten &&
           !all[id].transfer && all[id].executed_epoch >= latest_epoch(all);
  });
}

}  // namespace fnf::chaos
