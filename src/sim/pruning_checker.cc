#include "sim/pruning_checker.h"

#include <algorithm>

#include "sim/describe.h"

namespace fnf::sim {
namespace {

constexpr unsigned kSegmentsOfGrace = 2;
constexpr unsigned kHeartbeatsOfGrace = 3;

}  // namespace

void PruningChecker::on_started(ReplicaId replica, bool /*forgotten*/, Epoch executed) {
  Account& account = accounts_[replica];
  account = {{}, executed, account.extent, {}, {}};
}

void PruningChecker::on_durable(ReplicaId replica, const Message& record) {
  if (const auto* closing = std::get_if<Closing>(&record)) {
    Account& account = accounts_[replica];
    account.openings.try_emplace(closing->epoch + 1, account.extent.end);
  }
}

void PruningChecker::on_event(ReplicaId replica, const Event& event) {
  if (event.kind == EventKind::epoch_entered) accounts_[replica].current = event.slot.epoch;
}

void PruningChecker::on_boundary(ReplicaId replica, Epoch epoch, std::uint64_t /*contents*/) {
  accounts_[replica].executed = epoch;
}

void PruningChecker::on_sent(ReplicaId from, ReplicaId to, const Message& message) {
  const ReplicaId witness{from == ReplicaId{0} ? 1U : 0U};
  if (to != witness || !std::holds_alternative<Heartbeat>(message)) return;
  if (std::optional<Debt>& debt = accounts_[from].debt) ++debt->heartbeats;
}

std::optional<std::uint64_t> PruningChecker::floor(const Account& account) const {
  std::uint64_t least = account.extent.end;
  for (Epoch epoch = account.current;; epoch = Epoch{raw(epoch) - 1}) {
    const auto opening = account.openings.find(epoch);
    if (opening == account.openings.end()) return std::nullopt;
    least = std::min(least, opening->second);
    const bool enough = account.extent.end - opening->second >= journal_bytes_;
    if (enough && epoch < account.current && epoch <= account.executed) return least;
  }
}

void PruningChecker::on_journal(ReplicaId replica, const JournalExtent& extent) {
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

}  // namespace fnf::sim
