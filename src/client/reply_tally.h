#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "protocol/messages/membership.h"

namespace fnf {

// Compares the replies that the replicas send for one session, until f+1 of them match (rule C4).
// Replies come in runs. A run has the results of consecutive requests.
class ReplyTally {
 public:
  explicit ReplyTally(const Membership& members) : members_(&members) {}

  // Counts the run that starts at request number `first`, once for each replica. To bound memory,
  // it keeps only as many bytes from one replica as a correct replica could have outstanding.
  void add(ReplicaId from, std::uint64_t first, Bytes results);

  // Returns the run that starts at `first`, if f+1 replicas agree on it yet. Forgets all earlier
  // runs.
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
