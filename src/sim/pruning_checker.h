#pragma once

#include <map>
#include <optional>

#include "sim/checker.h"

namespace fnf::sim {

// Checks that journals are pruned. Rule P1 keeps the epochs that are not yet executed, the last
// closed one, and as many more as make up `journal_bytes`. A segment that lies wholly before those
// must be gone once two more segments have been begun, with a few ticks allowed before, between and
// after them.
class PruningChecker final : public Checker {
 public:
  explicit PruningChecker(std::uint64_t journal_bytes)
      : Checker("pruning"), journal_bytes_(journal_bytes) {}

  void on_started(ReplicaId replica, bool forgotten, Epoch executed) override;
  void on_durable(ReplicaId replica, const Message& record) override;
  void on_event(ReplicaId replica, const Event& event) override;
  void on_boundary(ReplicaId replica, Epoch epoch, std::uint64_t contents) override;
  void on_sent(ReplicaId from, ReplicaId to, const Message& message) override;
  void on_journal(ReplicaId replica, const JournalExtent& extent) override;

 private:
  // Pruning that is due: the segments that end at or before `floor` must go.
  struct Debt {
    std::uint64_t floor = 0;
    unsigned segments = 0;
    unsigned heartbeats = 0;  // Since the last segment that counted.
  };
  // What the checker has seen of one replica since its process started.
  struct Account {
    Epoch current{};
    Epoch executed{};
    JournalExtent extent;
    std::map<Epoch, std::uint64_t> openings;
    std::optional<Debt> debt;
  };

  [[nodiscard]] std::optional<std::uint64_t> floor(const Account& account) const;

  const std::uint64_t journal_bytes_;
  std::map<ReplicaId, Account> accounts_;
};

}  // namespace fnf::sim
