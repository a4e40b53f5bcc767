#include "sim/double_vote_checker.h"

#include "sim/describe.h"

namespace fnf::sim {

void DoubleVoteChecker::on_sent(ReplicaId from, ReplicaId /*to*/, const Message& message) {
  if (const auto* vote = std::get_if<Vote>(&message)) {
    check(from, vote->phase, vote->header, message);
  } else if (const auto* batch = std::get_if<Batch>(&message)) {
    if (batch->header.slot.leader == from) check(from, std::nullopt, batch->header, message);
  }
}

void DoubleVoteChecker::check(ReplicaId from, std::optional<Phase> phase, const Header& header,
                              const Message& message) {
  if (said_.try_emplace({header.slot, from, phase}, header).first->second != header) {
    violate(describe(from) + " contradicted itself with " + describe(message));
  }
}

}  // namespace fnf::sim
