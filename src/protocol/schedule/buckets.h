// Assigns the buckets, into which requests are divided, to the leaders of an epoch. Leaders with
// larger quotas get more buckets (rule H3). The assignment rotates between epochs, so that a faulty
// leader cannot censor a bucket for ever (rule H4).
#pragma once

#include <span>
#include <vector>

#include "protocol/messages/configuration.h"

namespace fnf {

// Returns each leader's weight: its quota, capped at twice the median. The cap keeps a faulty
// leader from winning most buckets by filling its slots with junk.
std::vector<std::uint64_t> weights_of(std::span<const std::uint64_t> quotas);

// Divides `buckets` in proportion to the weights, and gives each at least one. The weights must be
// positive, and there must be no more of them than buckets.
std::vector<std::uint32_t> divide_buckets(std::span<const std::uint64_t> weights,
                                          std::uint32_t buckets);

// Returns the leader of each bucket, given the configuration's primary and standings.
std::vector<ReplicaId> deal_buckets(const Membership& members, const Configuration& configuration);

}  // namespace fnf
