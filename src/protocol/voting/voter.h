#pragma once

#include "protocol/voting/outbox.h"

namespace fnf {

// The only way in which a replica signs anything. A replica has a Voter only while it is sure to
// remember all that it has signed: not during the replay of its journal, not while it checks that
// the journal is current (rule F4), and not while it rejoins after losing it (rule F1).
class Voter {
 public:
  explicit Voter(DurableOutbox& outbox) : outbox_(outbox) {}

  // Has a vote signed. The vote leaves once the record `after` is durable.
  void vote(Phase phase, const Header& header, RecordId after, bool repeated = false) {
    outbox_.effects.certifier_jobs.emplace_back(SignShare{phase, header, after, repeated});
  }

  // Sends the vote to every replica, or else only to the slot's leader.
  void on_signed(const ShareSigned& share, bool to_all) {
    const Vote& vote = share.vote;
    if (!to_all) return outbox_.send_after(share.after, {vote.header.slot.leader, vote});
    outbox_.send_after(share.after, {outbox_.self, vote});
    outbox_.send_after(share.after, {std::nullopt, vote});
  }

  // Has an EPOCH-CHANGE or a ROUND-CHANGE signed. It is then made durable, and sent to everyone.
  void sign(SignMessage message) {
    outbox_.effects.certifier_jobs.emplace_back(std::move(message));
  }
  void on_signed(Message message) { outbox_.announce(std::move(message)); }

 private:
  DurableOutbox& outbox_;
};

}  // namespace fnf
