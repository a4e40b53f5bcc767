#pragma once

#include <deque>
#include <vector>

#include "protocol/messages/effects.h"
#include "protocol/messages/membership.h"

namespace fnf {

// Rate-limits peers, so that a Byzantine one cannot exhaust our CPU (rule A1). Each message is
// charged its estimated cost, and refunded if it was useful. While a peer is over budget we keep
// its back-pressure permits, so the network stops reading from it.
class PeerRateLimiter {
 public:
  PeerRateLimiter(const Membership& members, Instant now);

  static Duration of(const Message& message, std::size_t bytes);
  static Duration of_frame(std::size_t bytes);
  static Duration of_forward(std::size_t bytes);
  [[nodiscard]] Duration of_certificate() const;
  // What the check of a certificate cannot have cost, if we have one on the same statement.
  [[nodiscard]] Duration saved_on_copy() const;
  // How long a peer takes to earn `toll` without doing anything of use.
  static Duration time_to_earn(const Membership& members, Duration cost);

  void charge(ReplicaId peer, Duration cost, const Permit& permit);
  void refund(ReplicaId peer, Duration cost);
  // For what was neither of use nor as costly as charged.
  void cancel(ReplicaId peer, Duration cost);
  // A batch is free, even if it comes too late to be of use, when it is the first copy from its
  // leader. So is a batch or chunk that we have asked for. Otherwise a debt would make more late.
  bool is_first_copy(ReplicaId peer, const Slot& slot);
  void prepay(ReplicaId peer);
  bool take_prepaid(ReplicaId peer);
  // A certificate of our own making pays for one vote from everyone, needed or not.
  void refund_votes();
  void on_tick(Instant now);

 private:
  struct Account {
    Duration charged{};  // Both since the start.
    Duration earned{};
    std::deque<std::pair<Duration, Permit>> held;  // Each until that much is earned.
    Slot last_proposal;
    unsigned prepaid = 0;
  };

  void earn(Account& account, Duration amount) const;

  const Membership& members_;
  const Duration savings_max_;  // For bursts, such as what sockets held during a pause.
  Instant last_tick_;
  std::vector<Account> accounts_;
};

}  // namespace fnf
