#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "protocol/messages/digests.h"
#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Checks that no correct replica equivocates: it never sends two different batches for a slot, or
// two different votes in one phase of a slot. Nor may it vote where its EPOCH-CHANGE or
// ROUND-CHANGE promised not to. The checker's memory outlasts the replica's crashes and data
// losses.
class DoubleVoteChecker final : public Checker {
 public:
  DoubleVoteChecker() : Checker("double vote") {}

  void on_sent(ReplicaId from, ReplicaId /*to*/, const Message& message) override {
    if (const auto* vote = std::get_if<Vote>(&message)) {
      check(from, vote->phase, vote->header, message);
      // Epoch-change rounds count from 1 here, so that 0 can stand for the votes in lanes.
      const std::uint64_t round = is_epoch_change(vote->phase) ? round_of(vote->header) + 1 : 0;
      if (round < rounds_[{vote->header.slot.epoch, from}]) {
        violate(describe(from) + " sent " + describe(message) + " after promising not to");
      }
    } else if (const auto* epoch_change = std::get_if<EpochChange>(&message)) {
      if (epoch_change->sender == from) promise(from, epoch_change->epoch, 1);
    } else if (const auto* change = std::get_if<RoundChange>(&message)) {
      promise(from, change->epoch, change->round + 1);
    } else if (const auto* batch = std::get_if<Batch>(&message)) {
      if (batch->header.slot.leader == from) check(from, std::nullopt, batch->header, message);
    }
  }

 private:
  void promise(ReplicaId from, Epoch epoch, std::uint64_t round) {
    std::uint64_t& earliest = rounds_[{epoch, from}];
    earliest = std::max(earliest, round);
  }

  // The phase is empty for a leader's batch.
  using Occasion = std::tuple<Slot, ReplicaId, std::optional<Phase>>;

  void check(ReplicaId from, std::optional<Phase> phase, const Header& header,
             const Message& message) {
    if (said_.try_emplace({header.slot, from, phase}, header).first->second != header) {
      violate(describe(from) + " contradicted itself with " + describe(message));
    }
  }

  std::map<Occasion, Header> said_;
  // The earliest round in which each replica may still vote, given the EPOCH-CHANGE and
  // ROUND-CHANGE messages that it has sent.
  std::map<std::pair<Epoch, ReplicaId>, std::uint64_t> rounds_;
};

}  // namespace fnf::sim
