#include "protocol/schedule/schedule.h"

#include "protocol/schedule/buckets.h"
#include "protocol/schedule/primaries.h"
#include "protocol/schedule/quotas.h"

namespace fnf {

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
  std::uint64_t requests = 0;
  for (const Header& lane : record.totals) requests += lane.requests;
  next.standings[raw(current.primary)].score = 1 + requests;
  update_bench(members, next, record.tallies);

  const std::vector<ReplicaId> line = proposers(members, current);
  for (std::uint64_t failed = 0; failed < std::min(record.round, line.size()); ++failed) {
    fail_turn(next, line[failed]);
  }
  const ReplicaId primary = line[record.round % line.size()];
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
