#pragma once

#include "protocol/core/core.h"

namespace fnf {

// A message as it came from a peer, or from ourselves. Policy may read it, keep it, drop it or
// deliver it, but can neither alter it nor make one up.
class PeerMessage {
 public:
  const Received* operator->() const { return &received_; }
  // Lets the network read on from the sender's connection while policy keeps this message.
  void release_permit() { received_.permit.reset(); }

 private:
  friend class Replica;
  friend class Requests;

  explicit PeerMessage(Received received) : received_(std::move(received)) {}

  Received received_;
};

// Everything that policy can ask of the core. The core checks each request, and ignores one that
// the safety rules do not allow at that moment. So a bug in policy can cost speed or liveness, but
// never agreement. tests/sim/random_policy_test.cc makes these requests at random.
class Requests {
 public:
  explicit Requests(Core& core) : core_(core), outbox_(core.outbox_) {}

  // Returns whether the message is of use: a vote is worth collecting, or a check has started. A
  // suspect's message is checked apart from the others, and the core does not count on it to pass.
  bool deliver(const PeerMessage& message, bool suspect) {
    return core_.receive(message.received_, suspect);
  }

  // Lanes. commit() extends every committed prefix and casts the votes that are due. It returns the
  // slots of the current epoch that have committed.
  std::vector<Commit> commit() { return core_.commit(); }
  // Proposes our next batch. Returns its journal record, or nothing if the core refuses.
  std::optional<RecordId> propose(const Verified<ParsedBatch>& batch);
  // Has shares combined. The result counts only if it verifies as a quorum's certificate.
  void combine(CombineShares job) { outbox_.effects.certifier_jobs.emplace_back(std::move(job)); }
  void check(CheckBundles job) { outbox_.effects.verifier_jobs.emplace_back(std::move(job)); }
  void repeat_votes(const Slot& lane);
  void add_checkpoints();
  // Whether our votes should go to every replica, and not only to the leader (rule L8).
  void vote_to_all(bool wanted) { core_.votes_to_all_wanted_ = wanted; }

  // Changing epoch. See EpochChanger for the steps.
  void request_epoch_change(EventKind why);
  // Counts the senders of a proposal's ROUND-CHANGE messages as having requested the change.
  void count_requests(const Verified<NewEpoch>& proposal);
  void leave_epoch(Opinions opinions);
  void update_round(bool timed_out);
  // Takes the steps of the agreement that are due. Returns whether the next epoch has begun.
  bool advance_agreement();
  void repeat_request();
  void repeat_agreement();
  // Opens an epoch with a closing that was fetched from a peer (rule R3).
  void open_epoch(const Verified<Closing>& closing);

  // `proposed` is the last slot of our lane that peers can have been sent.
  void send_heartbeat(SlotIndex proposed, std::vector<std::uint64_t> clocks = {});
  // Tells a peer that has just started the highest mark of its journal that we have (rule F4).
  void send_mark(ReplicaId to, const Nonce& question, SlotIndex proposed);
  // Answers to fetches. The numbers are the bytes of a batch, and the certificates in a message.
  void send_checkpoint(ReplicaId to, const Slot& lane);
  void send_certificate(ReplicaId to, const Slot& slot);
  std::size_t send_batch(ReplicaId to, const Slot& slot);
  std::size_t send_epoch_change(ReplicaId to, const FetchEpochChange& fetch);
  void send_closing(ReplicaId to, Epoch closed);
  // These messages promise nothing, so policy may send them as it likes. An empty `to` is everyone.
  using Harmless = std::variant<FetchCertificates, FetchBatch, FetchClosing, Forward>;
  void send(std::optional<ReplicaId> to, Harmless message);

  // Drops the epochs that nobody needs (rule P1), and tells the upkeep stage where we stand.
  void maintain(bool needs_snapshot);
  void skip_ahead() { core_.catch_up_.skip_ahead(); }

  // These three concern only the log, the metrics and the host's alarm clock.
  void note(EventKind kind, const Slot& slot) { outbox_.note(kind, slot); }
  void reject(Reject reason, std::optional<ReplicaId> peer = {}) { outbox_.reject(reason, peer); }
  void wake_at(Instant time) {
    outbox_.effects.alarm = std::min(time, outbox_.effects.alarm.value_or(time));
  }

 private:
  [[nodiscard]] bool agreeing() const { return core_.voter_ && core_.changer_->left(); }

  Core& core_;
  DurableOutbox& outbox_;
};

}  // namespace fnf
