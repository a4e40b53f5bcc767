#pragma once

#include <map>
#include <optional>

#include "protocol/ordering/epoch_lanes.h"

namespace fnf {

// The epochs that a replica keeps. The latest is the current one, and the only one in which it ever
// votes. There are gaps where it has joined a later epoch without those between (rule R3).
class History {
 public:
  History(Context& context, const Peers& peers);

  [[nodiscard]] EpochLanes& current() { return epochs_.rbegin()->second.lanes; }
  [[nodiscard]] const Configuration& configuration() const {
    return epochs_.rbegin()->second.lanes.configuration();
  }
  // The oldest epoch that peers can ask us for.
  [[nodiscard]] Epoch base() const;
  // After replaying a journal whose beginning was pruned.
  void lose_first_epoch();
  // Null for an epoch that is not kept.
  [[nodiscard]] EpochLanes* find(Epoch epoch);

  // How a kept epoch, other than the first, began.
  [[nodiscard]] const EpochCertificate& certificate(Epoch epoch) const {
    return epochs_.at(epoch).opening.certificate;
  }
  [[nodiscard]] RecordId opening_record(Epoch epoch) const { return epochs_.at(epoch).record; }
  // How far the journal has grown since then.
  [[nodiscard]] std::uint64_t bytes_since(Epoch epoch) const {
    return context_.journal_bytes - epochs_.at(epoch).journal_bytes;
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
    Kept(Context& context, const Peers& peers, const Configuration& configuration)
        : lanes(context, peers, configuration), journal_bytes(context.journal_bytes) {}

    EpochLanes lanes;
    Closing opening;    // Its endings are kept only until the epoch before has taken them.
    RecordId record{};  // Of the opening. All the epoch's other records come after it.
    std::uint64_t journal_bytes;
  };

  [[nodiscard]] Epoch oldest() const { return epochs_.begin()->first; }
  // Closes `epoch`, if it and its closing are here.
  void close(Epoch epoch);
  [[nodiscard]] Epoch first_wanted(Epoch executed) const;
  void note_standings(const Configuration& before, const Configuration& after);

  Context& context_;
  const Peers& peers_;
  std::map<Epoch, Kept> epochs_;
  RecordId last_opening_{};
  bool first_epoch_lost_ = false;
};

}  // namespace fnf
