#pragma once

#include <map>
#include <optional>

#include "protocol/ordering/epoch_lanes.h"

namespace fnf {

// The epochs that a replica keeps. The latest is the current epoch, and the only one in which the
// replica votes. Older ones are kept for execution and for peers that lag. There is a gap wherever
// the replica has joined a later epoch without having seen those between (rule R3).
class History {
 public:
  History(const Membership& members, DurableOutbox& outbox);

  [[nodiscard]] EpochLanes& current() { return epochs_.rbegin()->second.lanes; }
  [[nodiscard]] const EpochLanes& current() const { return epochs_.rbegin()->second.lanes; }
  [[nodiscard]] const Configuration& configuration() const { return current().configuration(); }
  // The oldest epoch that peers can ask us for.
  [[nodiscard]] Epoch base() const;
  // Called after the replay of a journal whose beginning was pruned.
  void lose_first_epoch();
  // Null for an epoch that is not kept.
  [[nodiscard]] const EpochLanes* find(Epoch epoch) const;
  [[nodiscard]] EpochLanes* find(Epoch epoch) {
    return const_cast<EpochLanes*>(std::as_const(*this).find(epoch));
  }

  // The certificate and the journal record of the closing that opened a kept epoch.
  [[nodiscard]] const EpochCertificate& certificate(Epoch epoch) const {
    return epochs_.at(epoch).opening.certificate;
  }
  [[nodiscard]] RecordId opening_record(Epoch epoch) const { return epochs_.at(epoch).record; }
  // The record of the closing of `closed`, if we keep it and it is durable.
  [[nodiscard]] std::optional<RecordId> closing_record(Epoch closed) const;
  // How far the journal has grown since a kept epoch was opened.
  [[nodiscard]] std::uint64_t bytes_since(Epoch epoch) const {
    return outbox_.journal_bytes() - epochs_.at(epoch).journal_bytes;
  }

  [[nodiscard]] SlotRecords records_of(const Slot& slot) const;

  // Records a closing, and opens the epoch after it, which is not kept yet.
  void open(const Closing& closing);

  // Drops the epochs before `executed` that peers can do without (rule P1), and returns the first
  // record that the rest need.
  RecordId prune(Epoch executed);

 private:
  static constexpr std::size_t kEpochsMax = 1024;

  struct Kept {
    Kept(const Membership& members, DurableOutbox& outbox, const Configuration& configuration)
        : lanes(members, outbox, configuration), journal_bytes(outbox.journal_bytes()) {}

    EpochLanes lanes;
    Closing opening;    // Its endings are kept only until the epoch before has taken them.
    RecordId record{};  // Of the opening. All the epoch's other records come after it.
    std::uint64_t journal_bytes;
  };

  [[nodiscard]] Epoch oldest() const { return epochs_.begin()->first; }
  // Closes the lanes of `epoch`, if we have both them and their closing.
  void close(Epoch epoch);
  [[nodiscard]] Epoch first_wanted(Epoch executed) const;
  void note_standings(const Configuration& before, const Configuration& after);

  const Membership& members_;
  DurableOutbox& outbox_;
  std::map<Epoch, Kept> epochs_;
  RecordId last_opening_{};
  bool first_epoch_lost_ = false;
};

}  // namespace fnf
