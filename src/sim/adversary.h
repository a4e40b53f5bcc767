#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>

#include "sim/wire.h"

namespace fnf::sim {

// Stands between correct replicas and the network, and may drop, change or add frames. The checkers
// see what it lets out. This base class is the adversary "none".
class Adversary {
 public:
  using Transmit = std::function<void(PeerFrame)>;

  virtual ~Adversary() = default;

  virtual void intercept(PeerFrame frame, const Transmit& transmit) { transmit(std::move(frame)); }

  [[nodiscard]] std::uint64_t attacks_fired() const { return attacks_fired_; }

 protected:
  void count_attack() { ++attacks_fired_; }

 private:
  std::uint64_t attacks_fired_ = 0;
};

// Throws Error for an unknown name.
std::unique_ptr<Adversary> make_adversary(std::string_view name);

}  // namespace fnf::sim
