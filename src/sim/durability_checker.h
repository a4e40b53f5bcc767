#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "sim/checker.h"

namespace fnf::sim {

// Nothing is said before it is durable: no proposal or vote leaves a replica until the records
// behind it are synced on that replica's disk.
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
    // Of an attempt at a closing. The first attempt's change is the EPOCH-CHANGE.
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
