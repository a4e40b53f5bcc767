#pragma once

#include <cstdint>
#include <vector>

#include "protocol/membership.h"

namespace fnf {

// Who does what in one epoch.
struct Configuration {
  Epoch epoch{};
  ReplicaId primary{};
  std::vector<ReplicaId> owners;  // The leader of each bucket.

  bool operator==(const Configuration&) const = default;

  [[nodiscard]] ReplicaId owner(BucketId bucket) const { return owners[raw(bucket)]; }

  [[nodiscard]] std::uint32_t buckets_of(ReplicaId leader) const {
    return static_cast<std::uint32_t>(std::count(owners.begin(), owners.end(), leader));
  }
};

Configuration first_configuration(const Membership& members);

}  // namespace fnf
