#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "sim/checker.h"

namespace fnf::sim {

// No replica sends two different proposals for a slot, or two different votes in one of its phases.
// It remembers what the replica has lost.
class DoubleVoteChecker final : public Checker {
 public:
  DoubleVoteChecker() : Checker("double vote") {}

  void on_sent(ReplicaId from, ReplicaId to, const Message& message) override;

 private:
  void promise(ReplicaId from, Epoch epoch, std::uint64_t round);
  // A proposal has no phase.
  using Occasion = std::tuple<Slot, ReplicaId, std::optional<Phase>>;

  void check(ReplicaId from, std::optional<Phase> phase, const Header& header,
             const Message& message);

  std::map<Occasion, Header> said_;
  // The earliest round in which each replica may still vote, after its epoch- and attempt-changes.
  std::map<std::pair<Epoch, ReplicaId>, std::uint64_t> rounds_;
};

}  // namespace fnf::sim
