#pragma once

#include <map>
#include <optional>

#include "sim/attacks/attacks.h"
#include "sim/bad_client.h"

namespace fnf::sim {

// The adversary that wraps each faulty replica in a Traitor, and lets them share one Plot.
class Conspiracy final : public Adversary {
 public:
  // If `conduct` is null, each faulty replica keeps switching between conducts that the seed picks.
  explicit Conspiracy(const Conduct* conduct);
  ~Conspiracy() override;

  void start(World& world, Testbed& testbed) override;
  void intercept(PeerFrame frame, const Transmit& transmit) override;
  bool admit(const PeerFrame& frame) override;
  bool admit(const Connection& connection, const SharedBytes& frame) override;
  SharedBytes answer(ReplicaId from, SharedBytes frame) override;
  void end_junk() override;
  [[nodiscard]] std::uint64_t attacks_fired() const override {
    return plot_ ? plot_->attacks_fired : 0;
  }

 private:
  class Member;

  void tick(World& world);

  const Conduct* const conduct_;
  std::optional<Plot> plot_;
  std::map<ReplicaId, std::unique_ptr<Member>> members_;
  std::optional<BadClient> client_;
};

}  // namespace fnf::sim
