#pragma once

#include <map>

#include "sim/attacks/plot.h"
#include "sim/testbed.h"

namespace fnf::sim {

// A Byzantine client with an authorized key. It sends the correct leaders more than the whole
// cluster can commit, in every form that the rules forbid or discourage. It reads no replies, and
// the simulator's faults do not affect it.
class BadClient {
 public:
  BadClient(Plot& plot, Testbed& testbed, Greeting greeting)
      : plot_(plot), testbed_(testbed), greeting_(std::move(greeting)) {}

  // Sends as many bundles as are due after `elapsed` more time.
  void act(const Configuration& configuration, Duration elapsed);

 private:
  void attack(const Configuration& configuration);
  // Signs a bundle with that request number, in this epoch's session for the bucket. Each call
  // makes a different request, even for the same number.
  SharedBytes sign(BucketId bucket, std::uint64_t number);
  void submit(ReplicaId to, bool broadcast, SharedBytes bundle);

  Plot& plot_;
  Testbed& testbed_;
  const Greeting greeting_;
  std::map<ReplicaId, ClientId> connections_;

  Duration credit_{};
  Epoch epoch_{};
  std::map<BucketId, std::uint64_t> next_;
  SharedBytes last_;
  std::uint32_t signed_ = 0;
};

}  // namespace fnf::sim
