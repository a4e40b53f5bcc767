#pragma once

#include <map>
#include <optional>
#include <vector>

#include "protocol/context.h"
#include "protocol/messages/configuration.h"

namespace fnf {

// A slot that has just joined the committed prefix of its lane.
struct Commit {
  Verified<ParsedBatch> batch;
  RecordId record{};
  std::size_t bytes = 0;  // Of its bundles, which are left out if the batch was shelved.
};

// One leader's slots in one epoch, as one replica sees them. The rules for voting on batches and
// checkpoints (L3 to L6, K1, K2 and T2) are all here. The leader is a backup in its own lane.
class Lane {
 public:
  Lane(Context& context, const Configuration& configuration, ReplicaId leader);

  // Whether a batch is worth checking. If so, on_batch_checked() must follow.
  bool admit(ReplicaId from, const Batch& batch);
  void on_batch_checked(const BatchChecked& checked);
  // Takes our own proposal, and returns its journal record.
  RecordId propose(const Verified<ParsedBatch>& batch);

  // Takes a batch from the journal.
  void restore(const Verified<ParsedBatch>& batch);

  // Whether a certificate would tell us anything new.
  [[nodiscard]] bool wants(Phase phase, SlotIndex index) const;
  // Returns whether it did.
  bool on_certificate(const Verified<Certificate>& certificate);

  // Extends the committed prefix as far as it will go.
  void take_commits(std::vector<Commit>& commits);
  // Casts every vote that is due. `seen` is the end of each lane's committed prefix.
  void vote(const Cut& seen);
  // Casts again each vote whose certificate has not come.
  void vote_again();
  // From now on, votes for checkpoints between the usual ones too (rule K1).
  void prepare_to_leave() { leaving_soon_ = true; }

  // Ends our voting for good, and appends what our EPOCH-CHANGE must say of this lane (rule E3).
  void leave(std::vector<Certificate>& change);
  // Commits the slots that a closing has decided, and drops all others (rule E10).
  void close(LaneEnding ending);
  // Leaves the bundles of uncommitted batches to the journal.
  void shelve();
  [[nodiscard]] bool closed() const { return ending_.has_value(); }
  // Whether it is closed, and its committed prefix is whole.
  [[nodiscard]] bool finished() const { return ending_ && committed() == ending_->end(); }

  [[nodiscard]] Slot slot(SlotIndex index) const { return {configuration_.epoch, leader_, index}; }
  // The end of the committed prefix.
  [[nodiscard]] SlotIndex committed() const { return totals_.slot.index; }
  [[nodiscard]] const Header& totals() const { return totals_; }
  [[nodiscard]] SlotIndex low_watermark() const;
  [[nodiscard]] SlotIndex high_watermark() const { return low_watermark() + window(); }
  // The distance between the watermarks.
  [[nodiscard]] std::uint64_t window() const { return 2 * checkpoint_slots(); }
  // The highest slot of which we know anything.
  [[nodiscard]] SlotIndex highest() const;
  // In our own lane, the last slot that this process has proposed or found in the journal.
  [[nodiscard]] SlotIndex last_proposed() const { return last_proposed_; }
  // Slots that we know to hold requests, committed or not.
  [[nodiscard]] std::uint64_t filled_slots() const;
  [[nodiscard]] std::uint64_t quota() const { return configuration_.standing(leader_).quota; }
  [[nodiscard]] bool exhausted() const { return totals_.filled_slots >= quota(); }
  [[nodiscard]] bool carries_cuts() const;
  [[nodiscard]] bool awaits_checkpoint() const { return !checkpoints_.empty(); }
  // The header that a certificate or the closing has fixed for a slot, or null.
  [[nodiscard]] const Header* certified(SlotIndex index) const;
  // Whether we hold the batch, or are checking it.
  [[nodiscard]] bool has_batch(SlotIndex index) const;

  // Answers to fetches. Each sends what we have, if anything; the last returns its size.
  void serve_checkpoint(ReplicaId to) const;
  void serve_certificate(ReplicaId to, SlotIndex index) const;
  std::size_t serve_batch(ReplicaId to, SlotIndex index) const;
  // Nothing, unless the slot is in the committed prefix.
  [[nodiscard]] SlotRecords records_of(SlotIndex index) const;

 private:
  struct Entry {
    std::optional<Verified<ParsedBatch>> batch;        // Until the slot joins the committed prefix.
    std::optional<Verified<Certificate>> certificate;  // The best so far: prepared, or commit.
    RecordId batch_record{};
    RecordId certificate_record{};
    std::size_t batch_bytes = 0;
    bool checking = false;  // Whether a batch for it is with the verifier.
    bool voted_prepare = false;
    bool voted_commit = false;
    bool stalled = false;
  };

  // Where the journal holds a slot of the committed prefix.
  struct Archived {
    RecordId batch{};
    RecordId certificate{};
    std::size_t batch_bytes = 0;
  };

  [[nodiscard]] std::uint64_t checkpoint_slots() const;
  [[nodiscard]] bool in_reach(SlotIndex index) const;
  [[nodiscard]] const Entry* find(SlotIndex index) const;
  [[nodiscard]] const Archived* find_archived(SlotIndex index) const;
  [[nodiscard]] bool needs(ReplicaId from, const Header& header);
  [[nodiscard]] const Header* decided(SlotIndex index) const;
  [[nodiscard]] std::optional<Reject> check_mandate(const ParsedBatch& batch) const;
  [[nodiscard]] bool servable(RecordId record) const;
  void store(Entry& entry, const Verified<ParsedBatch>& batch);
  void vote_on(Entry& entry, const Cut& seen);
  void vote_on_checkpoint();
  void on_checkpoint(const Verified<Certificate>& certificate);

  Context& context_;
  const Configuration& configuration_;
  ReplicaId leader_;

  std::map<SlotIndex, Entry> entries_;
  std::vector<Archived> archive_;
  Header totals_;  // Of the committed prefix.
  // Our own totals at each checkpoint that is not yet stable.
  std::map<SlotIndex, Header> checkpoints_;
  std::optional<Verified<Certificate>> stable_;
  RecordId stable_record_{};
  SlotIndex last_proposed_{};
  bool votes_due_ = false;
  bool leaving_soon_ = false;
  bool left_ = false;
  std::optional<LaneEnding> ending_;
};

}  // namespace fnf
