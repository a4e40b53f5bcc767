// Rules H3 and H4.
#pragma once

#include <span>
#include <vector>

#include "protocol/messages/configuration.h"

namespace fnf {

// Each quota, capped at twice the median, so that no faulty leader wins the buckets with junk.
std::vector<std::uint64_t> weights_of(std::span<const std::uint64_t> quotas);

// How many of `buckets` go to each weight: at least one. The weights are positive, and no more in
// number than the buckets.
std::vector<std::uint32_t> divide_buckets(std::span<const std::uint64_t> weights,
                                          std::uint32_t buckets);

// The leader of each bucket, from the primary and the standings.
std::vector<ReplicaId> deal_buckets(const Membership& members, const Configuration& configuration);

}  // namespace fnf
