#pragma once

#include <deque>
#include <map>
#include <set>
#include <vector>

#include "protocol/verified.h"

namespace fnf {

// The bundles that wait for a leader's next batches. Client keys take turns, and each key's bundles
// keep their order.
class Pool {
 public:
  static constexpr std::size_t kBytesMax = 64 * kMiB;
  static constexpr std::size_t kBytesPerClientMax = 32 * kMiB;

  explicit Pool(const Settings& settings) : settings_(settings) {}

  // False if there is no room. A bundle that is already waiting, or in an uncommitted batch, is
  // dropped. `hold` is kept while it waits, which holds back a client that outruns the cluster.
  bool add(const Verified<Bundle>& bundle, Hold hold);

  [[nodiscard]] bool empty() const { return queues_.empty(); }
  [[nodiscard]] bool fills_a_batch() const;

  // As many bundles as fit one batch; at least one, unless the pool is empty.
  std::vector<Verified<Bundle>> take_batch();
  void on_committed(const ParsedBatch& batch);

 private:
  struct Waiting {
    Verified<Bundle> bundle;
    Hold hold;
  };
  struct Queue {
    std::deque<Waiting> waiting;
    std::size_t bytes = 0;
  };

  const Settings& settings_;
  std::map<PublicKey, Queue> queues_;  // None is empty.
  PublicKey last_served_{};
  std::set<Digest> known_;  // Waiting, or in an uncommitted batch.
  std::size_t bytes_ = 0;
  std::size_t requests_ = 0;
};

}  // namespace fnf
