#pragma once

#include <map>
#include <set>
#include <vector>

#include "base/settings.h"
#include "sim/checker.h"

namespace fnf::sim {

// Checks that correct replicas agree. They commit the same batch in each slot, and begin each epoch
// with the same contents in their state stores. Each bucket (in total order, the whole cluster) has
// one history of requests and results, and every replica has executed a prefix of it or has
// received that prefix as a snapshot.
class AgreementChecker final : public Checker {
 public:
  explicit AgreementChecker(Order order) : Checker("agreement"), order_(order) {}

  void on_event(ReplicaId replica, const Event& event) override;
  void on_executed(ReplicaId replica, const Execution& execution) override;
  void on_boundary(ReplicaId replica, Epoch epoch, std::uint64_t contents) override;
  void on_restart(ReplicaId replica) override;
  void on_lost(ReplicaId replica, Loss loss) override;

 private:
  struct History {
    std::vector<Execution> executions;
    std::uint64_t counter = 0;
    std::map<ReplicaId, std::size_t> reached;
    // Replicas that have restarted. Each may resume at any point that it had reached before.
    std::set<ReplicaId> restarted;

    // How many executions came before `epoch`.
    [[nodiscard]] std::size_t start_of(Epoch epoch) const;
  };

  void resume(ReplicaId replica, Epoch epoch);
  void extend(History& history, ReplicaId replica, const Execution& execution);

  Order order_;
  std::map<Slot, Event> decisions_;
  std::map<Epoch, std::uint64_t> contents_;
  std::map<std::uint32_t, History> histories_;
};

}  // namespace fnf::sim
