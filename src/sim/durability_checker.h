#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "sim/checker.h"

namespace fnf::sim {

// Checks rule D1: no proposal or vote leaves a replica before the journal records behind it are
// synced to that replica's disk.
class DurabilityChecker final : public Checker {
 public:
  DurabilityChecker() : Checker("durability") {}

  void on_durable(ReplicaId replica, const Message& record) override;
  void on_restart(ReplicaId replica) override;
  void on_sent(ReplicaId from, ReplicaId to, const Message& message) override;

 private:
  struct Records {
    std::vector<Header> batches;
    std::optional<Header> prepared;
    std::optional<Header> committed;
    // These are for a round of an epoch change. `change` stands for the ROUND-CHANGE or, in round
    // 0, for the EPOCH-CHANGE.
    bool change = false;
    bool proposal = false;
    std::optional<Header> lock;

    [[nodiscard]] bool hold_batch(const Header& header) const;
    [[nodiscard]] bool back(const Vote& vote) const;
  };

  Records& of_round(ReplicaId replica, Epoch epoch, std::uint64_t round);
  [[nodiscard]] bool backed(ReplicaId from, const Message& message);

  std::map<std::pair<Slot, ReplicaId>, Records> durable_;
};

}  // namespace fnf::sim
