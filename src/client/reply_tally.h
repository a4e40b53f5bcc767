#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "protocol/messages/membership.h"

namespace fnf {

// Compares the runs that replicas send for one session, until f+1 of them match (rule C4).
class ReplyTally {
 public:
  explicit ReplyTally(const Membership& members) : members_(&members) {}

  // Counts one run per replica and first number, and only as many bytes from one replica as a
  // correct one could have outstanding.
  void add(ReplicaId from, std::uint64_t first, Bytes results);

  // The agreed run that starts at `first`, if there is one yet. Forgets all runs before it.
  std::optional<Bytes> take(std::uint64_t first);

 private:
  struct Version {
    Bytes results;
    ReplicaId introduced_by{};
    std::uint32_t votes = 0;
  };
  struct Candidates {
    std::set<ReplicaId> voters;
    std::vector<Version> versions;
  };

  void forget_first();

  const Membership* members_;
  std::map<std::uint64_t, Candidates> runs_;
  std::map<ReplicaId, std::size_t> bytes_introduced_;
};

}  // namespace fnf
