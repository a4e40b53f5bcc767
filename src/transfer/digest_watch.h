#pragma once

#include <map>
#include <vector>

#include "transfer/outbox.h"

namespace fnf {

// Detects a nondeterministic application: it compares the digests of our results with our peers' at
// the end of each epoch (rule X7). Its methods throw Error once f+1 peers agree on a digest that
// differs from ours, because at least one of them is correct.
class DigestWatch {
 public:
  explicit DigestWatch(Outbox& outbox) : outbox_(outbox), recent_(outbox.members.size()) {}

  // Both take the digests of the results at the start of `epoch`.
  void add_own(Epoch epoch, const std::vector<Digest>& buckets);
  void add(ReplicaId from, Epoch epoch, ResultDigests digests);

  void on_tick();

 private:
  using Recent = std::map<Epoch, ResultDigests>;

  bool remember(ReplicaId replica, Epoch epoch, ResultDigests digests);
  [[nodiscard]] const ResultDigests* find(ReplicaId replica, Epoch epoch) const;
  void compare(ReplicaId peer, Epoch epoch);
  void announce();

  Outbox& outbox_;
  std::vector<Recent> recent_;  // By replica.
  std::uint64_t ticks_ = 0;
};

}  // namespace fnf
