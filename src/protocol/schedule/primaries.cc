#include "protocol/schedule/primaries.h"

#include <algorithm>

namespace fnf {
namespace {

// Sorts replicas by their last turn as primary, oldest first, and then by identifier.
std::vector<ReplicaId> longest_unseen_first(const Configuration& configuration,
                                            std::vector<ReplicaId> replicas) {
  std::sort(replicas.begin(), replicas.end(), [&](ReplicaId a, ReplicaId b) {
    return std::pair(configuration.standing(a).last_turn, a) <
           std::pair(configuration.standing(b).last_turn, b);
  });
  return replicas;
}

// Picks the 2f+1 replicas with the best last scores, from those that are not benched. The list is
// empty while one of those still awaits its first turn.
std::vector<ReplicaId> new_shortlist(const Membership& members,
                                     const Configuration& configuration) {
  std::vector<ReplicaId> best = longest_unseen_first(configuration, members.ids());
  std::erase_if(best, [&](ReplicaId id) { return configuration.standing(id).benched; });
  if (configuration.standing(best.front()).last_turn == Epoch{0}) return {};
  const auto score = [&](ReplicaId id) { return configuration.standing(id).score; };
  std::ranges::stable_sort(best, std::greater(), score);
  best.resize(std::min<std::size_t>(best.size(), 2 * faults_max(members.size()) + 1));
  return longest_unseen_first(configuration, std::move(best));
}

}  // namespace

std::uint64_t primary_window(const Membership& members) {
  const std::uint64_t window = members.settings.primary_window;
  return window != 0 ? window : std::uint64_t{10} * faults_max(members.size());
}

std::vector<ReplicaId> proposers(const Membership& members, const Configuration& configuration) {
  enum Rank : std::uint8_t { due_for_trial, in_shortlist, other, benched };
  const auto rank = [&](ReplicaId id) {
    const Standing& standing = configuration.standing(id);
    if (standing.benched) return benched;
    const bool out_of_window =
        standing.last_turn + primary_window(members) <= configuration.epoch + 1;
    if (standing.last_turn == Epoch{0} || out_of_window) return due_for_trial;
    return std::ranges::count(configuration.shortlist, id) > 0 ? in_shortlist : other;
  };
  std::vector<ReplicaId> order = longest_unseen_first(configuration, members.ids());
  std::ranges::stable_sort(order, {}, rank);
  return order;
}

void fail_turn(Configuration& next, ReplicaId proposer) {
  Standing& standing = next.standings[raw(proposer)];
  standing.last_turn = next.epoch;
  standing.score = 0;
  std::erase(next.shortlist, proposer);
}

void begin_turn(const Membership& members, Configuration& next, ReplicaId primary) {
  next.primary = primary;
  Standing& standing = next.standings[raw(primary)];
  standing.last_turn = next.epoch;
  ++standing.turns;
  // The primary's real score is known only when its epoch ends. Until then, record that it has not
  // failed.
  standing.score = std::max<std::uint64_t>(standing.score, 1);
  std::erase_if(next.shortlist,
                [&](ReplicaId id) { return id == primary || next.standing(id).benched; });
  if (next.shortlist.empty()) next.shortlist = new_shortlist(members, next);
}

}  // namespace fnf
