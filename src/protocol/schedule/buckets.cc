#include "protocol/schedule/buckets.h"

#include <algorithm>
#include <numeric>
#include <optional>

#include "base/planted.h"

namespace fnf {
namespace {

// The offset by which the buckets are rotated in this epoch. It depends on how many turns this
// primary has had, so each primary goes through every offset. An offset taken from the epoch number
// could fall into step with the rotation of primaries, and some pairings would never occur.
std::uint32_t rotation(const Membership& members, const Configuration& configuration) {
  const std::uint64_t per_replica = members.settings.buckets_per_replica;
  const std::uint64_t step =
      configuration.standing(configuration.primary).turns - 1 + raw(configuration.primary);
  return static_cast<std::uint32_t>(step % members.size() * per_replica +
                                    step / members.size() % per_replica);
}

}  // namespace

std::vector<std::uint64_t> weights_of(std::span<const std::uint64_t> quotas) {
  std::vector<std::uint64_t> weights(quotas.begin(), quotas.end());
  std::vector<std::uint64_t> sorted = weights;
  std::sort(sorted.begin(), sorted.end());
  // Use the lower median, because up to half of the serving leaders may be faulty.
  const std::uint64_t cap = 2 * sorted[(sorted.size() - 1) / 2];
  for (std::uint64_t& weight : weights) weight = std::min(weight, cap);
  return weights;
}

std::vector<std::uint32_t> divide_buckets(std::span<const std::uint64_t> weights,
                                          std::uint32_t buckets) {
  const std::uint64_t total = std::accumulate(weights.begin(), weights.end(), std::uint64_t{0});
  std::vector<std::uint32_t> counts;
  std::vector<std::int64_t> shortfalls;  // How far each is below its exact share, times `total`.
  std::uint32_t left = buckets;
  for (const std::uint64_t weight : weights) {
    const std::uint64_t count = weight * (buckets - weights.size()) / total + 1;
    counts.push_back(static_cast<std::uint32_t>(count));
    shortfalls.push_back(static_cast<std::int64_t>(weight * buckets - count * total));
    left -= counts.back();
  }
  std::vector<std::size_t> order(weights.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return shortfalls[i]; });
  for (std::uint32_t i = 0; i < left; ++i) ++counts[order[i]];
  return counts;
}

std::vector<ReplicaId> deal_buckets(const Membership& members, const Configuration& configuration) {
  const std::uint32_t buckets = members.buckets();
  std::vector<ReplicaId> owners(buckets, configuration.primary);
  if (members.settings.leaders == 1) return owners;

  std::vector<ReplicaId> serving;
  std::vector<std::uint64_t> quotas;
  for (const ReplicaId replica : members.ids()) {
    if (configuration.standing(replica).benched) continue;
    serving.push_back(replica);
    quotas.push_back(configuration.standing(replica).quota);
  }
  std::vector<std::uint32_t> counts = divide_buckets(weights_of(quotas), buckets);

  // Each leader gets one fixed position, whatever its share. The rotation moves that position over
  // all the buckets, so every leader gets every bucket in time.
  std::vector<std::optional<ReplicaId>> positions(buckets);
  for (std::size_t i = 0; i < serving.size(); ++i) {
    positions[raw(serving[i]) * members.settings.buckets_per_replica] = serving[i];
    --counts[i];
  }
  const std::uint32_t offset = planted(Bug::no_rotation) ? 0 : rotation(members, configuration);
  std::size_t next = 0;
  for (std::uint32_t position = 0; position < buckets; ++position) {
    if (!positions[position]) {
      while (counts[next] == 0) ++next;
      --counts[next];
      positions[position] = serving[next];
    }
    owners[(position + offset) % buckets] = *positions[position];
  }
  return owners;
}

}  // namespace fnf
