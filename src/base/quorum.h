#pragma once

#include <cstdint>

namespace fnf {

constexpr std::uint32_t kReplicasMin = 4;
constexpr std::uint32_t kReplicasMax = 256;

// f: how many of `replicas` may be faulty.
constexpr std::uint32_t faults_max(std::uint32_t replicas) { return (replicas - 1) / 3; }

// The size of a quorum: the fewest replicas such that any two sets of that size share a correct
// replica. With 3f+1 replicas it is 2f+1.
constexpr std::uint32_t quorum(std::uint32_t replicas) {
  return (replicas + faults_max(replicas) + 2) / 2;
}

// f+1: the fewest replicas that are sure to include a correct one.
constexpr std::uint32_t weak_quorum(std::uint32_t replicas) { return faults_max(replicas) + 1; }

}  // namespace fnf
