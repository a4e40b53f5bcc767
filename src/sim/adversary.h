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

// Stands between correct engines and the network, and may drop, change or add frames. This base
// class is the adversary "none".
class Adversary {
 public:
  using Transmit = std::function<void(PeerFrame)>;

  virtual ~Adversary() = default;

  // Once, before anything runs. Both outlive every call.
  virtual void start(World& /*world*/, Testbed& /*testbed*/) {}
  // A frame on its way out of any replica.
  virtual void intercept(PeerFrame frame, const Transmit& transmit) { transmit(std::move(frame)); }
  // Whether a frame that has reached a faulty replica goes on to its engine.
  virtual bool admit(const PeerFrame& /*frame*/) { return true; }
  virtual bool admit(const Connection& /*connection*/, const SharedBytes& /*frame*/) {
    return true;
  }
  // What a client gets in place of a faulty replica's frame.
  virtual SharedBytes answer(ReplicaId /*from*/, SharedBytes frame) { return frame; }
  // The network is to be sound from now on.
  virtual void end_partitions() {}

  [[nodiscard]] virtual std::uint64_t attacks_fired() const { return 0; }
};

// "none" among them.
std::vector<std::string_view> adversary_names();

// Throws Error for an unknown name.
std::unique_ptr<Adversary> make_adversary(std::string_view name);

}  // namespace fnf::sim
