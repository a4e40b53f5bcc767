#pragma once

#include <deque>
#include <map>
#include <vector>

#include "base/token_bucket.h"
#include "protocol/messages/effects.h"
#include "protocol/messages/membership.h"

namespace fnf {

// Rate-limits peers, so that a Byzantine one cannot exhaust our CPU (rule A1). Each message is
// charged its estimated cost, and refunded if it was useful. While a peer is over budget we keep
// its back-pressure permits, so the network stops reading from it.
class PeerRateLimiter {
 public:
  explicit PeerRateLimiter(const Membership& members);

  // Estimates of the CPU time that things cost us.
  static Duration of(const Message& message, std::size_t bytes);
  // What parsing the frame cost beyond of(). It is zero for all but large epoch-change messages,
  // and for frames that are padded with fields.
  static Duration of_parsing(const Message& message, std::size_t bytes);
  static Duration of_garbled(std::size_t bytes);
  static Duration of_frame(std::size_t bytes);
  static Duration of_forward(std::size_t bytes);
  [[nodiscard]] Duration of_certificate() const;
  // The part of that cost which we are spared if we already have a certificate on the same
  // statement.
  [[nodiscard]] Duration saved_on_copy() const;
  // How long a peer that does nothing useful takes, at most, to pay off `cost`.
  static Duration time_to_earn(const Membership& members, Duration cost);

  void charge(Instant now, ReplicaId peer, Duration cost, const Permit& permit);
  // Takes back a charge for a message that was cheaper than its estimate.
  void cancel(Instant now, ReplicaId peer, Duration cost);
  // Takes back the charge for a useful message, and a little more, so that a correct peer saves up.
  void refund(Instant now, ReplicaId peer, Duration cost) { cancel(now, peer, cost + cost / 16); }
  // A certificate that we have made pays for one vote from every peer, needed or not.
  void refund_votes(Instant now);
  void on_tick(Instant now);

  // A leader's first copy of a batch is free, even if it comes too late to be useful. So is a batch
  // or a chunk that we have asked for. Otherwise one debt would make more messages late, and so
  // grow.
  bool is_first_copy(ReplicaId peer, const Slot& slot);
  // So are a peer's first prepare and commit vote for a slot, and a leader's first certificates,
  // where votes go to everyone (rule L8).
  bool is_first_vote(ReplicaId peer, Phase phase, const Slot& slot);
  bool is_first_certificate(ReplicaId leader, Phase phase, const Slot& slot);
  void prepay(ReplicaId peer);
  bool take_prepaid(ReplicaId peer);

 private:
  // The latest slots of one lane for which a peer has sent something of each phase.
  struct Latest {
    Slot prepare;
    Slot commit;

    // Returns whether `slot` is later still.
    bool advance(Phase phase, const Slot& slot);
  };

  struct Account {
    TokenBucket bucket;
    Duration charged{};                            // In all, since `held` was last empty.
    std::deque<std::pair<Duration, Permit>> held;  // Each with `charged` as it was then.
    Slot last_proposal;
    std::map<ReplicaId, Latest> votes;  // By lane.
    Latest certificates;
    unsigned prepaid = 0;
  };

  // Converts CPU time into the time in which a peer pays it off.
  [[nodiscard]] Duration stretched(Duration cost) const {
    return std::chrono::duration_cast<Duration>(cost * stretch_);
  }
  void release(Instant now, Account& account) const;

  const Membership& members_;
  const double stretch_;
  // It covers, for one, what sockets have held while this process was paused.
  const Duration burst_;
  std::vector<Account> accounts_;
};

}  // namespace fnf
