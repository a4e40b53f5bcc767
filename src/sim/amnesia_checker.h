#pragma once

#include <map>

#include "sim/checker.h"

namespace fnf::sim {

// A replica forgets its votes exactly when its journal is lost. It then signs nothing until it has
// durably rejoined, and never again in an epoch in which it had signed (rules F1 and F3).
class AmnesiaChecker final : public Checker {
 public:
  AmnesiaChecker() : Checker("amnesia") {}

  void on_lost(ReplicaId replica, Loss loss) override;
  void on_started(ReplicaId replica, bool forgotten, Epoch executed) override;
  void on_event(ReplicaId replica, const Event& event) override;
  void on_trusted(ReplicaId replica) override;
  void on_sent(ReplicaId from, ReplicaId to, const Message& message) override;

 private:
  struct Memory {
    bool forgotten = false;
    bool rejoining = false;  // A crash now may leave its journal trusted, or not.
    Epoch last_signed{};
    Epoch last_forgotten{};
  };

  std::map<ReplicaId, Memory> memories_;
};

}  // namespace fnf::sim
