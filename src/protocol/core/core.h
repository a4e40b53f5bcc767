#pragma once

#include <optional>
#include <vector>

#include "protocol/epoch_change/epoch_changer.h"
#include "protocol/epoch_change/upgrades.h"
#include "protocol/sync/catch_up.h"
#include "protocol/sync/journal_guard.h"

namespace fnf {

// What a replica knows about itself when it starts.
struct Start {
  Epoch executed = kFirstEpoch;  // The epoch that the state store has reached.
  // A replica that has lost its journal needs a nonce that nobody could have foreseen (rule F1).
  std::optional<Nonce> nonce;
  UpgradeOptions upgrades;
  // If set, a replica that still has its journal asks its peers whether that is current before it
  // votes (rule F4). If the journal is old, this becomes the replica's nonce for rejoining.
  std::optional<Nonce> journal_check;
};

// The safety core of a replica: all the state on which agreement depends, and the rules for
// changing it. It has no clock, no rate limit and no opinion about any peer. Those belong to
// policy, which reads the core through the const methods here, and changes it only through
// Requests.
class Core {
 public:
  // `members` must outlive the core. Throws Error, here or later, if the cluster runs versions that
  // this replica does not support.
  Core(const Membership& membership, ReplicaId id, Start start);
  Core(const Core&) = delete;
  Core& operator=(const Core&) = delete;

  // Takes each record of the journal in order (rule D2), and returns the slots of the current epoch
  // that it commits. end_replay() follows the last record.
  std::vector<Commit> replay(const Synced& place, const Message& record);
  void end_replay();
  // Takes a result from the replica's other stages. Peers' messages come through
  // Requests::deliver().
  void step(const Input& input);
  std::vector<Message> take_own_messages() { return outbox_.take_own_messages(); }
  std::vector<Misconduct> take_misconduct() { return std::exchange(outbox_.misconduct, {}); }
  Effects take_effects();

  const Membership& members;
  const ReplicaId self;

  [[nodiscard]] const Configuration& configuration() const { return history_.configuration(); }
  [[nodiscard]] Epoch epoch() const { return configuration().epoch; }
  [[nodiscard]] const History& history() const { return history_; }
  // Null if we do not keep the slot's epoch, or its leader is no member.
  [[nodiscard]] const Lane* find_lane(const Slot& slot) const;
  [[nodiscard]] Reject why_no_lane(const Slot& slot) const;
  // Whether the certificate is for one of our lanes, and would tell us something new.
  [[nodiscard]] bool wants(const Certificate& certificate) const;
  [[nodiscard]] const EpochChanger& changer() const { return *changer_; }
  [[nodiscard]] const CatchUp& catch_up() const { return catch_up_; }
  [[nodiscard]] const Backlog& backlog() const { return backlog_; }
  [[nodiscard]] const UpgradeOptions& upgrades() const { return start_.upgrades; }
  [[nodiscard]] bool durable(RecordId record) const { return outbox_.durable(record); }
  // Whether we have lost our journal, and wait to rejoin (rules F1 to F3).
  [[nodiscard]] bool forgotten() const { return nonce_.has_value(); }
  // Whether peers have yet to confirm that our journal is current (rule F4).
  [[nodiscard]] bool checking_journal() const { return guard_ && guard_->waiting(); }
  [[nodiscard]] bool may_vote() const { return voter_.has_value(); }
  // Whether this epoch lets votes go to every replica, and whether ours do (rule L8).
  [[nodiscard]] bool may_vote_to_all() const {
    return members.may_vote_to_all(configuration().versions);
  }
  [[nodiscard]] bool votes_to_all() const { return votes_to_all_wanted_ && may_vote_to_all(); }
  // Whether votes of this phase for this slot could make a certificate that we lack.
  [[nodiscard]] bool collects(Phase phase, const Slot& slot) const;

 private:
  friend class Requests;

  // Each returns whether the message is of use: a vote is worth collecting, or a check has started.
  bool receive(const Received& received, const Batch& batch, bool suspect);
  bool receive(const Received& received, const Certificate& certificate, bool suspect);
  bool receive(const Received& received, const Closing& closing, bool suspect);
  bool receive(const Received& received, const Heartbeat& heartbeat, bool suspect);
  template <class Body>
  bool receive(const Received& received, const Body& body, bool suspect);
  bool receive(const Received& received, bool suspect);
  // Whether a message of the current epoch is of use. If not, these count the reason.
  bool admit(ReplicaId from, const Vote& vote);
  bool refuse(Reject reason);

  void on_checked(const MessageChecked& checked);
  void on_signed(const ShareSigned& share);
  [[nodiscard]] std::optional<Slot> awaited_by(const Read& read) const;
  void on_combined(const Verified<Certificate>& certificate);
  // Like find_lane(), but counts a reject if there is no such lane.
  Lane* lane_for(const Slot& slot);
  [[nodiscard]] Lane& own_lane() { return history_.current().lane(self); }
  [[nodiscard]] Slot last_proposed() { return own_lane().slot(own_lane().last_proposed()); }
  [[nodiscard]] bool votes_in(Epoch which) const { return voter_ && which == epoch(); }
  std::vector<Commit> commit();

  void restore(RecordId id, const Message& record);
  void open_epoch(const Closing& closing);
  void begin_epoch();
  void resume_voting();
  void forget_votes();
  [[nodiscard]] Heartbeat heartbeat(SlotIndex proposed) const;

  const Start start_;
  std::optional<Nonce> nonce_;  // Set while we are rejoining.
  DurableOutbox outbox_;
  std::optional<Voter> voter_;
  bool votes_to_all_wanted_ = false;
  std::optional<JournalGuard> guard_;  // Empty once we have forgotten our votes.
  // The highest mark of each peer's journal, which we keep for that peer (rule F4).
  std::vector<std::optional<JournalMark>> marks_;
  History history_{members, outbox_};
  Backlog backlog_{outbox_};
  CatchUp catch_up_{history_, backlog_, start_.executed};
  std::optional<EpochChanger> changer_;  // Empty only while it is being replaced.
  std::optional<RecordId> first_replayed_;
};

}  // namespace fnf
