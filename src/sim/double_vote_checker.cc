#include "sim/double_vote_checker.h"

#include "protocol/messages/digests.h"
#include "sim/describe.h"

namespace fnf::sim {

void DoubleVoteChecker::on_sent(ReplicaId from, ReplicaId /*to*/, const Message& message) {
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

void DoubleVoteChecker::promise(ReplicaId from, Epoch epoch, std::uint64_t round) {
  std::uint64_t& earliest = rounds_[{epoch, from}];
  earliest = std::max(earliest, round);
}

void DoubleVoteChecker::check(ReplicaId from, std::optional<Phase> phase, const Header& header,
                              const Message& message) {
  if (said_.try_emplace({header.slot, from, phase}, header).first->second != header) {
    violate(describe(from) + " contradicted itself with " + describe(message));
  }
}

}  // namespace fnf::sim
