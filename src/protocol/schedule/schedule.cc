#include "protocol/schedule/schedule.h"

#include "protocol/schedule/buckets.h"
#include "protocol/schedule/primaries.h"
#include "protocol/schedule/quotas.h"

namespace fnf {
namespace {

// Rule H5. Where speed is judged, a count of requests would only reward junk. A primary has then
// either done its job, or failed as if its round had.
std::uint64_t score_of_primary(const Membership& members, const Configuration& ended,
                               const EpochRecord& record) {
  if (members.judges_speed(ended.versions)) {
    const auto [accused, heard] = record.tallies[raw(ended.primary)];
    return accused < members.weak_quorum() && heard >= members.weak_quorum() ? 1 : 0;
  }
  std::uint64_t requests = 0;
  for (const Header& lane : record.totals) requests += lane.requests;
  return 1 + requests;
}

}  // namespace

std::uint64_t sequence_number(const Configuration& configuration, std::span<const Header> totals,
                              const Slot& slot) {
  std::uint64_t number = configuration.slots_before + raw(slot.index);
  for (const Header& lane : totals.first(raw(slot.leader))) number += raw(lane.slot.index);
  return number;
}

Configuration next_configuration(const Membership& members, const Configuration& current,
                                 const EpochRecord& record) {
  Configuration next = current;
  ++next.epoch;
  next.slots_before = sequence_number(current, record.totals, record.totals.back().slot);

  adjust_quotas(members, current, record.totals, next);
  next.standings[raw(current.primary)].score = score_of_primary(members, current, record);
  update_bench(members, next, record.tallies);

  const std::vector<ReplicaId> line = proposers(members, current);
  for (std::uint64_t failed = 0; failed < std::min(record.round, line.size()); ++failed) {
    fail_turn(next, line[failed]);
  }
  // Rule E10. A benched proposer passes the turn on. A quorum is never benched, so this ends.
  std::size_t turn = record.round % line.size();
  for (; members.judges_speed(current.versions) && next.standing(line[turn]).benched;
       turn = (turn + 1) % line.size())
    fail_turn(next, line[turn]);
  const ReplicaId primary = line[turn];
  // With a single leader the primary gets every bucket, so it cannot stay benched.
  if (members.settings.leaders == 1) next.standings[raw(primary)].benched = false;
  begin_turn(members, next, primary);
  next.owners = deal_buckets(members, next);
  return next;
}

Configuration first_configuration(const Membership& members) {
  Configuration first;
  first.epoch = kFirstEpoch;
  first.versions = members.first_versions;
  first.standings.assign(members.size(), Standing{.quota = quota_min(members)});
  begin_turn(members, first, ReplicaId{0});
  first.owners = deal_buckets(members, first);
  return first;
}

}  // namespace fnf
