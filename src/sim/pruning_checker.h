#pragma once

#include <algorithm>
#include <map>
#include <optional>

#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Checks that journals are pruned. Rule P1 keeps the epochs that are not yet executed, the last
// closed one, and as many more as make up `journal_bytes`. A segment that lies wholly before those
// must be gone once two more segments have been begun, with a few ticks allowed before, between and
// after them.
class PruningChecker final : public Checker {
 public:
  explicit PruningChecker(std::uint64_t journal_bytes)
      : Checker("pruning"), journal_bytes_(journal_bytes) {}

  void on_started(ReplicaId replica, bool /*forgotten*/, Epoch executed) override {
    Account& account = accounts_[replica];
    account = {{}, executed, account.extent, {}, {}};
  }

  void on_durable(ReplicaId replica, const Message& record) override {
    if (const auto* closing = std::get_if<Closing>(&record)) {
      Account& account = accounts_[replica];
      account.openings.try_emplace(closing->epoch + 1, account.extent.end);
    }
  }

  void on_event(ReplicaId replica, const Event& event) override {
    if (event.kind == EventKind::epoch_entered) accounts_[replica].current = event.slot.epoch;
  }

  void on_boundary(ReplicaId replica, Epoch epoch, std::uint64_t /*contents*/) override {
    accounts_[replica].executed = epoch;
  }

  void on_sent(ReplicaId from, ReplicaId to, const Message& message) override {
    const ReplicaId witness{from == ReplicaId{0} ? 1U : 0U};
    if (to != witness || !std::holds_alternative<Heartbeat>(message)) return;
    if (std::optional<Debt>& debt = accounts_[from].debt) ++debt->heartbeats;
  }

  void on_journal(ReplicaId replica, const JournalExtent& extent) override {
    Account& account = accounts_[replica];
    const bool new_segment = std::exchange(account.extent, extent).newest != extent.newest;
    std::optional<Debt>& debt = account.debt;
    if (!debt) {
      if (const std::optional<std::uint64_t> due = floor(account)) debt = Debt{*due};
      return;
    }
    if (debt->heartbeats < kHeartbeatsOfGrace) return;
    if (debt->segments < kSegmentsOfGrace) {
      if (new_segment) debt = Debt{debt->floor, debt->segments + 1};
      return;
    }
    if (extent.oldest_end <= debt->floor) {
      violate(describe(replica) + " keeps a segment that ends " +
              std::to_string(extent.end - extent.oldest_end) + " bytes back, and needs only " +
              std::to_string(extent.end - debt->floor));
    }
    debt.reset();
  }

 private:
  static constexpr unsigned kSegmentsOfGrace = 2;
  static constexpr unsigned kHeartbeatsOfGrace = 3;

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

  [[nodiscard]] std::optional<std::uint64_t> floor(const Account& account) const {
    std::uint64_t least = account.extent.end;
    for (Epoch epoch = account.current;; epoch = Epoch{raw(epoch) - 1}) {
      const auto opening = account.openings.find(epoch);
      if (opening == account.openings.end()) return std::nullopt;
      least = std::min(least, opening->second);
      const bool enough = account.extent.end - opening->second >= journal_bytes_;
      if (enough && epoch < account.current && epoch <= account.executed) return least;
    }
  }

  const std::uint64_t journal_bytes_;
  std::map<ReplicaId, Account> accounts_;
};

}  // namespace fnf::sim
