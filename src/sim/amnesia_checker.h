#pragma once

#include <map>

#include "sim/checker.h"

namespace fnf::sim {

// Checks rejoining after the loss of a journal (rules F1 and F3). A replica must consider its votes
// forgotten if, and only if, its journal was lost. It must then sign nothing until it has durably
// rejoined, and never sign again in an epoch in which it had signed before the loss.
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
    bool rejoining = false;  // While this is set, a crash may leave the journal trusted or not.
    Epoch last_signed{};
    Epoch last_forgotten{};
  };

  std::map<ReplicaId, Memory> memories_;
};

}  // namespace fnf::sim
