#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "sim/checker.h"

namespace fnf::sim {

// Checks that no correct replica equivocates: it never sends two different batches for a slot, or
// two different votes in one phase of a slot. Nor may it vote where its EPOCH-CHANGE or
// ROUND-CHANGE promised not to. The checker's memory outlasts the replica's crashes and data
// losses.
class DoubleVoteChecker final : public Checker {
 public:
  DoubleVoteChecker() : Checker("double vote") {}

  void on_sent(ReplicaId from, ReplicaId to, const Message& message) override;

 private:
  void promise(ReplicaId from, Epoch epoch, std::uint64_t round);
  // The phase is empty for a leader's batch.
  using Occasion = std::tuple<Slot, ReplicaId, std::optional<Phase>>;

  void check(ReplicaId from, std::optional<Phase> phase, const Header& header,
             const Message& message);

  std::map<Occasion, Header> said_;
  // The earliest round in which each replica may still vote, given the EPOCH-CHANGE and
  // ROUND-CHANGE messages that it has sent.
  std::map<std::pair<Epoch, ReplicaId>, std::uint64_t> rounds_;
};

}  // namespace fnf::sim
