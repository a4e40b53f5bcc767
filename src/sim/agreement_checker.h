#pragma once

#include <map>
#include <set>
#include <vector>

#include "base/settings.h"
#include "sim/checker.h"

namespace fnf::sim {

// Every slot has one digest. Each bucket, or in total order the whole cluster, has one history of
// requests and results, and every replica has executed a prefix of it, or taken one over from
// its peers. Each epoch begins with the same contents in every state store.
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
    std::set<ReplicaId> restarted;  // They may take up again at any place that they had reached.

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
