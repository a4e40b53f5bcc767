#pragma once

#include <map>
#include <optional>
#include <vector>

#include "protocol/messages/configuration.h"
#include "protocol/voting/voter.h"

namespace fnf {

// A slot that has just joined the committed prefix of its lane.
struct Commit {
  Verified<ParsedBatch> batch;
  RecordId record{};
  std::size_t bytes = 0;  // The size of its bundles, even if they were left to the journal.
};

// The slots that a cut may cover if this replica is to vote for it (rule T2).
struct Coverable {
  Cut slots;
  RecordId record{};  // The vote must wait until this record is durable.
};

// A lane is one leader's log in one epoch. This class is one replica's copy of it, and plays the
// part of a PBFT backup: it takes the leader's batches, votes to prepare and to commit them, and
// votes for checkpoints (rules L3 to L6, K1, K2 and T2). A leader is a backup in its own lane too.
//
// vote_on() is where a replica decides to vote.
class Lane {
 public:
  Lane(const Membership& members, DurableOutbox& outbox, const Configuration& configuration,
       ReplicaId leader);

  // Returns whether the slot would take a batch with this header from this sender. If so, the
  // caller has the batch verified, and on_batch_checked() follows.
  bool needs(ReplicaId from, const Header& header);
  // Notes that a batch for the slot is being verified, so that nobody fetches it meanwhile.
  void expect(SlotIndex index) { entries_[index].checking = true; }
  void on_batch_checked(const BatchChecked& checked);
  // Takes our own batch for the slot after highest(), and sends it once it is durable. Returns its
  // journal record, or nothing if the rules do not allow the batch.
  std::optional<RecordId> propose(const Verified<ParsedBatch>& batch);
  // Takes a batch from the journal.
  void restore(const Verified<ParsedBatch>& batch);

  // Whether such a certificate would tell us anything new.
  [[nodiscard]] bool wants(Phase phase, SlotIndex index) const;
  void on_certificate(const Verified<Certificate>& certificate);

  // Extends the committed prefix as far as it will go. `voter` is null if we may not vote.
  void take_commits(std::vector<Commit>& commits, Voter* voter);
  // Casts every vote that is due.
  void vote(const Coverable& coverable, Voter& voter);
  // Appends this lane's entry to `coverable`.
  void add_to(Coverable& coverable) const;
  // Casts again each vote whose certificate has not come.
  void vote_again(Voter& voter);
  // From now on, votes for extra checkpoints, which keep our EPOCH-CHANGE small (rule K1).
  void add_checkpoints() { extra_checkpoints_ = true; }

  // Ends our voting for good, and appends what our EPOCH-CHANGE must say of this lane (rule E3).
  void leave(std::vector<Certificate>& certificates);
  // Commits the slots that the epoch change has decided, and drops all others (rule E10).
  void close(LaneEnding ending);
  // Frees the memory of uncommitted batches. Their bundles can be read back from the journal.
  void shelve();
  [[nodiscard]] bool closed() const { return ending_.has_value(); }
  // Whether the lane is closed, and we have committed all of it.
  [[nodiscard]] bool finished() const { return ending_ && committed() == ending_->end(); }

  [[nodiscard]] Slot slot(SlotIndex index) const { return {configuration_.epoch, leader_, index}; }
  // The end of the committed prefix.
  [[nodiscard]] SlotIndex committed() const { return totals_.slot.index; }
  // As in PBFT, we vote only between the watermarks, and the low one is the stable checkpoint.
  [[nodiscard]] SlotIndex low_watermark() const;
  [[nodiscard]] SlotIndex high_watermark() const { return low_watermark() + window(); }
  [[nodiscard]] std::uint64_t window() const { return 2 * checkpoint_slots(); }
  // The highest slot of which we know anything.
  [[nodiscard]] SlotIndex highest() const;
  // In our own lane, the last slot that this process has proposed or found in the journal.
  [[nodiscard]] SlotIndex last_proposed() const { return last_proposed_; }
  // The number of slots that we know to hold requests, committed or not. The quota limits it.
  [[nodiscard]] std::uint64_t filled_slots() const;
  // The most slots that the leader may fill. There is no limit unless quotas bind (rule H2).
  [[nodiscard]] std::uint64_t quota() const { return quota_; }
  [[nodiscard]] bool exhausted() const { return totals_.filled_slots >= quota(); }
  [[nodiscard]] bool carries_cuts() const;
  [[nodiscard]] bool awaits_checkpoint() const { return !checkpoints_.empty(); }
  // The header that a certificate or the epoch change has fixed for a slot, or null.
  [[nodiscard]] const Header* certified(SlotIndex index) const;
  // We have not voted to commit any slot after this one, not even before a restart (rule Q2).
  [[nodiscard]] SlotIndex last_certified() const;
  // In the primary's lane: how far the cuts of all batches that we have held cover a lane.
  [[nodiscard]] SlotIndex covered(ReplicaId lane) const {
    return covered_.empty() ? SlotIndex{0} : covered_[raw(lane)];
  }
  // Whether a batch still needs our prepare vote, but waits for the slots under its cut.
  [[nodiscard]] bool has_waiting_cut() const;
  // Whether we hold the batch, or are verifying it.
  [[nodiscard]] bool has_batch(SlotIndex index) const;

  // Answers to fetches. Each sends what we have, if anything. The last returns the batch's size.
  void send_checkpoint(ReplicaId to);
  void send_certificate(ReplicaId to, SlotIndex index);
  std::size_t send_batch(ReplicaId to, SlotIndex index);
  // The records from which a receipt is made. They are empty unless the slot is committed.
  [[nodiscard]] SlotRecords records_of(SlotIndex index) const;

 private:
  struct Entry {
    std::optional<Verified<ParsedBatch>> batch;        // Until the slot joins the committed prefix.
    std::optional<Verified<Certificate>> certificate;  // The best so far: prepared, or commit.
    RecordId batch_record{};
    RecordId certificate_record{};
    std::size_t batch_bytes = 0;
    bool checking = false;  // A batch for this slot is being verified.
    bool voted_prepare = false;
    bool voted_commit = false;
    bool repeating = false;  // Our votes for this slot have had to be repeated.
  };

  // Where the journal holds a slot of the committed prefix.
  struct Archived {
    RecordId batch{};
    RecordId certificate{};
    std::size_t batch_bytes = 0;
  };

  [[nodiscard]] std::uint64_t checkpoint_slots() const {
    return members_.settings.checkpoint_slots;
  }
  [[nodiscard]] bool in_reach(SlotIndex index) const;
  [[nodiscard]] const Entry* find(SlotIndex index) const;
  [[nodiscard]] const Archived* find_archived(SlotIndex index) const;
  [[nodiscard]] const Header* decided(SlotIndex index) const;
  [[nodiscard]] std::optional<Reject> check_leaders_rights(const ParsedBatch& batch) const;
  [[nodiscard]] bool servable(RecordId record) const;
  void store(Entry& entry, const Verified<ParsedBatch>& batch);
  void vote_on(Entry& entry, const Coverable& coverable, Voter& voter);
  void vote_on_checkpoint(Voter* voter);
  void on_checkpoint(const Verified<Certificate>& certificate);

  const Membership& members_;
  DurableOutbox& outbox_;
  const Configuration& configuration_;
  ReplicaId leader_;
  std::uint64_t quota_ = UINT64_MAX;

  std::map<SlotIndex, Entry> entries_;
  std::vector<Archived> archive_;
  Header totals_;                            // Of the committed prefix.
  std::map<SlotIndex, Header> checkpoints_;  // Our totals at each one that is not yet stable.
  std::optional<Verified<Certificate>> stable_;
  RecordId stable_record_{};
  SlotIndex last_proposed_{};
  Cut covered_;
  bool votes_due_ = false;
  bool extra_checkpoints_ = false;
  bool left_ = false;
  std::optional<LaneEnding> ending_;
};

}  // namespace fnf
