#include "protocol/schedule/benching.h"

#include <algorithm>

namespace fnf {
namespace {

// The bounds on how many epochs a benched leader must wait before it may return.
constexpr std::uint64_t kBackOffMin = 2;
constexpr std::uint64_t kBackOffMax = 1024;
// A leader's wait stops doubling, and falls back to the minimum, once it has served this many times
// as long as it last waited.
constexpr std::uint64_t kForgivenAfter = 16;

void bench(Standing& standing, Epoch epoch) {
  const bool relapse = epoch < standing.benched_until + kForgivenAfter * standing.back_off;
  standing.back_off = relapse ? std::min(2 * standing.back_off, kBackOffMax) : kBackOffMin;
  standing.benched = true;
  standing.benched_until = epoch + standing.back_off;
}

void restore(Standing& standing, Epoch epoch) {
  standing.benched = false;
  standing.benched_until = epoch;
}

// Ends the terms of up to `wanted` benched leaders that f+1 have heard from, those with the least
// time left first, and returns how many. Otherwise a leader that once was slow could keep a dead
// one from being benched.
std::size_t free_seats(const Membership& members, Configuration& next,
                       std::span<const AccusationTally> tallies, std::size_t wanted) {
  std::vector<ReplicaId> fit = members.ids();
  std::erase_if(fit, [&](ReplicaId id) {
    return !next.standing(id).benched || tallies[raw(id)].heard < members.weak_quorum();
  });
  std::ranges::stable_sort(fit, {}, [&](ReplicaId id) { return next.standing(id).benched_until; });
  fit.resize(std::min(fit.size(), wanted));
  for (const ReplicaId id : fit) restore(next.standings[raw(id)], next.epoch);
  return fit.size();
}

}  // namespace

void update_bench(const Membership& members, Configuration& next,
                  std::span<const AccusationTally> tallies) {
  if (!members.settings.benching) return;
  // How many more replicas may be benched. A quorum of leaders always remains.
  std::size_t seats = members.size() - members.quorum();
  std::vector<ReplicaId> accused;
  for (const ReplicaId replica : members.ids()) {
    Standing& standing = next.standings[raw(replica)];
    const AccusationTally& tally = tallies[raw(replica)];
    if (!standing.benched) {
      if (tally.accused >= members.weak_quorum()) accused.push_back(replica);
    } else if (next.epoch >= standing.benched_until && tally.heard >= members.weak_quorum()) {
      restore(standing, next.epoch);
    } else {
      --seats;
    }
  }
  // `next` still has the versions of the epoch that ended.
  if (next.versions.judges_speed() && accused.size() > seats)
    seats += free_seats(members, next, tallies, accused.size() - seats);
  const auto accusers = [&](ReplicaId id) { return tallies[raw(id)].accused; };
  std::ranges::stable_sort(accused, std::greater(), accusers);
  accused.resize(std::min(accused.size(), seats));
  for (const ReplicaId replica : accused) bench(next.standings[raw(replica)], next.epoch);
}

}  // namespace fnf
