#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "sim/wire.h"

namespace fnf::sim {

class Testbed;
struct World;

// Controls a simulation's Byzantine replicas. Every replica runs a correct engine. An adversary
// sits between the engines and the network, where it may drop, change or add frames. This base
// class changes nothing, and is the adversary "none".
class Adversary {
 public:
  using Transmit = std::function<void(PeerFrame)>;

  virtual ~Adversary() = default;

  // Called once, before anything runs. Both arguments outlive every later call.
  virtual void start(World& /*world*/, Testbed& /*testbed*/) {}
  // Called for each frame that any replica sends. The frame is lost unless it is transmitted.
  virtual void intercept(PeerFrame frame, const Transmit& transmit) { transmit(std::move(frame)); }
  // Whether a frame that has reached a faulty replica goes on to its engine.
  virtual bool admit(const PeerFrame& /*frame*/) { return true; }
  virtual bool admit(const Connection& /*connection*/, const SharedBytes& /*frame*/) {
    return true;
  }
  // Returns the frame that a client receives in place of the one that a faulty replica sent.
  virtual SharedBytes answer(ReplicaId /*from*/, SharedBytes frame) { return frame; }
  // Tells the adversary to stop disturbing the network between correct replicas.
  virtual void end_partitions() {}
  // Tells it to put no more junk in its lanes. Replicas write their states out at different
  // moments, so within an epoch those can be compared only once nothing executes.
  virtual void end_junk() {}

  [[nodiscard]] virtual std::uint64_t attacks_fired() const { return 0; }
};

// The names that make_adversary() accepts, including "none".
std::vector<std::string_view> adversary_names();

// Throws Error for an unknown name.
std::unique_ptr<Adversary> make_adversary(std::string_view name);

}  // namespace fnf::sim
