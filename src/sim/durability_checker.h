#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Checks rule D1: no proposal or vote leaves a replica before the journal records behind it are
// synced to that replica's disk. For a vote to prepare a cut, those include the batch and the
// certificate of each slot under the cut that the replica has not committed (rule T2).
class DurabilityChecker final : public Checker {
 public:
  DurabilityChecker() : Checker("durability") {}

  void on_durable(ReplicaId replica, const Message& record) override {
    if (const auto* batch = std::get_if<Batch>(&record)) {
      durable_[{batch->header.slot, replica}].batches.push_back(batch->header);
      if (!batch->cut.empty()) cuts_[batch->header] = batch->cut;
    } else if (const auto* certificate = std::get_if<Certificate>(&record)) {
      Records& records = durable_[{certificate->header.slot, replica}];
      if (certificate->phase == Phase::prepare) records.prepared = certificate->header;
      if (certificate->phase == Phase::commit) records.committed = certificate->header;
      if (certificate->phase == Phase::epoch_prepare) records.lock = certificate->header;
    } else if (const auto* proposal = std::get_if<NewEpoch>(&record)) {
      of_round(replica, proposal->epoch, proposal->round).proposal = true;
    } else if (const auto* change = std::get_if<RoundChange>(&record)) {
      of_round(replica, change->epoch, change->round).change = true;
    } else if (const auto* epoch_change = std::get_if<EpochChange>(&record)) {
      if (epoch_change->sender == replica) of_round(replica, epoch_change->epoch, 0).change = true;
    }
  }

  void on_event(ReplicaId replica, const Event& event) override {
    if (event.kind != EventKind::committed) return;
    SlotIndex& committed = committed_[{replica, event.slot.epoch, event.slot.leader}];
    committed = std::max(committed, event.slot.index);
  }

  // After a restart, only the records that recovery finds count as durable.
  void on_restart(ReplicaId replica) override {
    std::erase_if(durable_, [&](const auto& entry) { return entry.first.second == replica; });
  }

  void on_sent(ReplicaId from, ReplicaId /*to*/, const Message& message) override {
    if (!backed(from, message)) {
      violate(describe(from) + " sent " + describe(message) + " before its record was synced");
    }
    const auto* vote = std::get_if<Vote>(&message);
    if (vote != nullptr && vote->phase == Phase::prepare) check_cut(from, vote->header);
  }

 private:
  struct Records {
    std::vector<Header> batches;
    std::optional<Header> prepared;
    std::optional<Header> committed;
    // These are for a round of an epoch change. `change` stands for the ROUND-CHANGE or, in round
    // 0, for the EPOCH-CHANGE.
    bool change = false;
    bool proposal = false;
    std::optional<Header> lock;

    [[nodiscard]] bool hold_batch(const Header& header) const {
      return std::find(batches.begin(), batches.end(), header) != batches.end();
    }

    [[nodiscard]] bool back(const Vote& vote) const {
      switch (vote.phase) {
        case Phase::prepare:
          return hold_batch(vote.header);
        case Phase::commit:
          return hold_batch(vote.header) && prepared == vote.header;
        case Phase::checkpoint:
          // The journal is synced in order, so if the last slot is durable the earlier ones are
          // too.
          return committed && hold_batch(*committed);
        case Phase::epoch_prepare:
          return proposal;
        case Phase::epoch_commit:
          return lock == vote.header;
      }
      return false;
    }
  };

  void check_cut(ReplicaId voter, const Header& header) {
    const auto cut = cuts_.find(header);
    for (std::uint32_t lane = 0; cut != cuts_.end() && lane < cut->second.size(); ++lane) {
      Slot slot{header.slot.epoch, ReplicaId{lane}, cut->second[lane]};
      for (; slot.index > committed_[{voter, slot.epoch, slot.leader}];
           slot.index = SlotIndex{raw(slot.index) - 1}) {
        const Records& records = durable_[{slot, voter}];
        const std::optional<Header>& fixed =
            records.prepared ? records.prepared : records.committed;
        if (fixed && records.hold_batch(*fixed)) continue;
        return violate(describe(voter) + " prepared the cut in " + describe(header.slot) +
                       " before it could vouch for " + describe(slot));
      }
    }
  }

  // An epoch-change round's records are kept under the slot in the header that its votes sign.
  Records& of_round(ReplicaId replica, Epoch epoch, std::uint64_t round) {
    return durable_[{{epoch, ReplicaId{0}, SlotIndex{round}}, replica}];
  }

  [[nodiscard]] bool backed(ReplicaId from, const Message& message) {
    if (const auto* vote = std::get_if<Vote>(&message)) {
      return durable_[{vote->header.slot, from}].back(*vote);
    }
    if (const auto* batch = std::get_if<Batch>(&message)) {
      const Header& header = batch->header;
      return header.slot.leader != from || durable_[{header.slot, from}].hold_batch(header);
    }
    if (const auto* proposal = std::get_if<NewEpoch>(&message)) {
      return of_round(from, proposal->epoch, proposal->round).proposal;
    }
    if (const auto* change = std::get_if<RoundChange>(&message)) {
      return of_round(from, change->epoch, change->round).change;
    }
    if (const auto* epoch_change = std::get_if<EpochChange>(&message)) {
      return epoch_change->sender != from || of_round(from, epoch_change->epoch, 0).change;
    }
    return true;
  }

  std::map<std::pair<Slot, ReplicaId>, Records> durable_;
  std::map<Header, Cut> cuts_;
  std::map<std::tuple<ReplicaId, Epoch, ReplicaId>, SlotIndex> committed_;  // By replica and lane.
};

}  // namespace fnf::sim
