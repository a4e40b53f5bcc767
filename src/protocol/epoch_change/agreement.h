#pragma once

#include <map>
#include <optional>
#include <vector>

#include "protocol/epoch_change/epoch_change_set.h"
#include "protocol/epoch_change/outcome.h"
#include "protocol/epoch_change/rounds.h"
#include "protocol/voting/voter.h"

namespace fnf {

// One replica's part in agreeing on how an epoch ends (rules E6 to E9). This is single-shot PBFT.
// In each round one proposer sends a value, which is a quorum of EPOCH-CHANGE messages, and all
// replicas vote to prepare and then to commit it. A replica that votes to commit is locked on the
// value, and reports that lock when it changes round. verify/evidence.cc checks that the next
// proposer repeats the highest lock of a quorum, so a value that may have been decided is never
// replaced.
class Agreement {
 public:
  Agreement(const Membership& members, DurableOutbox& outbox, const Configuration& configuration,
            EpochChangeSet& epoch_changes);

  [[nodiscard]] std::uint64_t round() const { return rounds_.current(); }
  [[nodiscard]] ReplicaId proposer(std::uint64_t round) const {
    return proposers_[round % proposers_.size()];
  }
  // Whether a quorum has reached our round. Only then is it worth timing the round.
  [[nodiscard]] bool round_has_quorum() const;
  [[nodiscard]] bool decided() const;

  // Whether the message could be of use, and so is worth verifying or collecting.
  [[nodiscard]] bool wants(ReplicaId from, const RoundChange& change) const;
  [[nodiscard]] bool wants(ReplicaId from, const NewEpoch& proposal) const;
  [[nodiscard]] bool wants(Phase phase, std::uint64_t round) const;
  // The same, but these also count the reason for a refusal.
  bool admit(ReplicaId from, const RoundChange& change);
  bool admit(ReplicaId from, const NewEpoch& proposal);
  bool admit(ReplicaId from, const Vote& vote);

  void add(const Verified<RoundChange>& change);
  void add(const Verified<NewEpoch>& proposal, Voter& voter);
  void add(const Verified<Certificate>& certificate);

  // From the journal: our ROUND-CHANGE messages, the proposals that we made or prepared, and our
  // locks.
  void restore(const Verified<RoundChange>& change);
  void restore(const Verified<NewEpoch>& proposal);
  void restore(const Verified<Certificate>& lock);
  void restore(const RisePrepared& prepared);
  // Makes advance() cast again the votes that the journal shows we may have cast.
  void vote_again() { current_.judged = current_.locked = false; }

  // Joins the highest round that f+1 replicas have reached. If ours `timed_out`, it moves on
  // anyway.
  void update_round(bool timed_out, Voter& voter);
  // Proposes and votes as far as it can. Returns the closing once it is decided.
  std::optional<Closing> advance(Voter& voter);
  // Sends again what we have sent in this round, and asks again for what we lack.
  void repeat();

 private:
  // All of this starts afresh in each round.
  struct RoundState {
    bool proposed = false;
    std::optional<Verified<NewEpoch>> proposal;
    bool restored = false;  // The proposal came from the journal.
    bool asked_proposer = false;
    bool judged = false;             // We have prepared the proposal, or refused it.
    std::optional<Header> prepared;  // The subject of our prepare vote.
    bool locked = false;
    std::vector<Message> sent;  // These are durable, so they may be repeated.
  };

  void note(EventKind kind);
  void remember_sent(Message message);
  void enter(std::uint64_t round);
  void change_round(std::uint64_t round, Voter& voter);
  void take(const Verified<NewEpoch>& proposal);
  void propose();
  ClosingOutcome outcome_to_prepare(std::span<const Verified<EpochChange>> epoch_changes);
  // These two make a step durable, and then cast its vote. During replay `voter` is null.
  void prepare(Voter* voter);
  void lock(Voter* voter);

  const Membership& members_;
  DurableOutbox& outbox_;
  const Configuration& configuration_;
  EpochChangeSet& epoch_changes_;
  const std::vector<ReplicaId> proposers_;
  Rounds rounds_;
  RoundState current_;
  std::optional<Lock> lock_;
  std::optional<std::uint64_t> first_rise_;    // The lowest round that has a RisePrepared record.
  std::map<Digest, ClosingOutcome> outcomes_;  // Those that we prepared, by their subject's digest.
  std::map<std::uint64_t, Verified<Certificate>> prepared_certificates_;  // By round.
  std::optional<Verified<Certificate>> commit_certificate_;
  ReplicaId last_asked_;  // For the EPOCH-CHANGE messages of a proposal.
};

}  // namespace fnf
