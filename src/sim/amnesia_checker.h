#pragma once

#include <algorithm>
#include <map>

#include "sim/checker.h"
#include "sim/describe.h"

namespace fnf::sim {

// Checks rejoining after the loss of a journal (rules F1 and F3). A replica must consider its votes
// forgotten if, and only if, its journal was lost. It must then sign nothing until it has durably
// rejoined, and never sign again in an epoch in which it had signed before the loss.
class AmnesiaChecker final : public Checker {
 public:
  AmnesiaChecker() : Checker("amnesia") {}

  void on_lost(ReplicaId replica, Loss loss) override {
    if (!takes_journal(loss)) return;
    Memory& memory = memories_[replica];
    memory = {true, false, memory.last_signed, memory.last_signed};
  }

  void on_started(ReplicaId replica, bool forgotten, Epoch /*executed*/) override {
    Memory& memory = memories_[replica];
    if (std::exchange(memory.rejoining, false)) memory.forgotten = forgotten;
    if (forgotten == memory.forgotten) return;
    violate(describe(replica) +
            (forgotten ? " gave up a sound journal" : " trusts a journal that lacks its votes"));
  }

  void on_event(ReplicaId replica, const Event& event) override {
    Memory& memory = memories_[replica];
    if (event.kind == EventKind::journal_outdated)
      violate(describe(replica) + " gave up a sound journal");
    if (event.kind == EventKind::rejoined) memory.rejoining = true;
    if (event.kind == EventKind::proposed && memory.forgotten && !memory.rejoining) {
      violate(describe(replica) + " has forgotten its votes, and yet " + describe(event));
    }
  }

  void on_trusted(ReplicaId replica) override {
    Memory& memory = memories_[replica];
    if (!std::exchange(memory.rejoining, false)) {
      violate(describe(replica) + " trusts its journal, but has not rejoined");
    }
    memory.forgotten = false;
  }

  void on_sent(ReplicaId from, ReplicaId /*to*/, const Message& message) override {
    Memory& memory = memories_[from];
    const bool binding = binds(from, message);
    const bool early_request =
        std::holds_alternative<EpochChangeRequest>(message) && !memory.rejoining;
    if (memory.forgotten && (binding || early_request)) {
      violate(describe(from) + " has forgotten its votes, and yet sent " + describe(message));
    } else if (binding && epoch_of(message) <= memory.last_forgotten) {
      violate(describe(from) + " sent " + describe(message) + " in an epoch that it has forgotten");
    }
    if (binding) memory.last_signed = std::max(memory.last_signed, epoch_of(message));
  }

 private:
  // Whether the message commits its sender to something. Batches do not count, because a rejoining
  // replica may pass on an old batch of its own that it has fetched.
  static bool binds(ReplicaId from, const Message& message) {
    if (const auto* change = std::get_if<EpochChange>(&message)) return change->sender == from;
    return std::holds_alternative<Vote>(message) || std::holds_alternative<RoundChange>(message) ||
           std::holds_alternative<NewEpoch>(message);
  }

  struct Memory {
    bool forgotten = false;
    bool rejoining = false;  // While this is set, a crash may leave the journal trusted or not.
    Epoch last_signed{};
    Epoch last_forgotten{};
  };

  std::map<ReplicaId, Memory> memories_;
};

}  // namespace fnf::sim
