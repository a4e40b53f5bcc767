#pragma once

#include <map>
#include <optional>
#include <vector>

#include "protocol/epoch_change/epoch_change_set.h"
#include "protocol/epoch_change/outcome.h"
#include "protocol/epoch_change/rounds.h"
#include "protocol/policy/collector.h"

namespace fnf {

// One replica's part in agreeing on one epoch's closing: propose, echo, ready. The rules that its
// safety rests on (E6 to E9) are here and in evidence.cc.
class Agreement {
 public:
  Agreement(Context& context, const Configuration& configuration, EpochChangeSet& epoch_changes);

  // Whether a message is worth checking.
  bool admit(ReplicaId from, const RoundChange& change);
  bool admit(ReplicaId from, const NewEpoch& proposal);

  void add(const Verified<RoundChange>& change);
  void add(const Verified<NewEpoch>& proposal);
  void on_vote(ReplicaId from, Vote vote);
  void on_combined(const SharesCombined& result);

  // From the journal: our attempt-changes, the proposals that we made or echoed, and our locks.
  void restore(const Verified<RoundChange>& change);
  void restore(const Verified<NewEpoch>& proposal);
  void restore(const Verified<Certificate>& lock);
  void restore(const RisePrepared& prepared);
  // Follows the last of them.
  void vote_again();

  // Takes every step that is due. Returns the closing once it is decided.
  std::optional<Closing> advance();
  void on_tick();
  // Says again what we last said in this attempt, and asks again for what we lack.
  void repeat();

 private:
  // Of one peer's attempt-changes and proposals. It repeats any that are dropped.
  static constexpr unsigned kChecksPerTickMax = 4;

  // All of it starts afresh with each attempt.
  struct RoundState {
    bool proposed = false;
    std::optional<Verified<NewEpoch>> proposal;
    bool restored = false;  // The proposal came from the journal.
    bool asked_proposer = false;
    bool judged = false;             // The proposal has been echoed, or refused.
    std::optional<Header> prepared;  // What we echoed.
    bool ready = false;
    std::vector<Message> said;  // Durably, so it may be repeated.
  };

  [[nodiscard]] ReplicaId proposer(std::uint64_t round) const;
  bool within_rate(ReplicaId from);
  void note(EventKind kind);
  void enter(std::uint64_t round);
  void change_round(std::uint64_t round);
  void propose();
  ClosingOutcome outcome_to_prepare(std::span<const Verified<EpochChange>> epoch_changes);
  void echo();
  void ready();
  std::optional<Closing> decide();

  Context& context_;
  const Configuration& configuration_;
  EpochChangeSet& epoch_changes_;
  const std::vector<ReplicaId> proposers_;
  Rounds rounds_;
  Collector collector_;

  std::map<ReplicaId, unsigned> checks_this_tick_;
  RoundState current_;
  std::optional<Lock> lock_;
  std::optional<std::uint64_t> first_rise_;  // The first attempt that has a RisePrepared record.
  std::map<Digest, ClosingOutcome>
      outcomes_;  // Of the values we echoed, by their subject's digest.
  std::map<std::uint64_t, Verified<Certificate>> prepared_certificates_;  // By attempt.
  std::optional<Verified<Certificate>> commit_certificate_;
  ReplicaId donor_;  // Whom we last asked for a proposal's reports.
};

}  // namespace fnf
