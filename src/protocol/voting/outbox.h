#pragma once

#include <map>
#include <utility>
#include <vector>

#include "protocol/messages/effects.h"

namespace fnf {

// The core's verdict that a peer has sent something that no correct replica sends.
struct Misconduct {
  ReplicaId peer{};
  Reject reason{};
};

// Collects everything that leaves the core: journal records, messages, and jobs for other stages.
//
// A replica that sent a vote and then forgot it in a crash could cast a conflicting one. So the
// outbox withholds each such message until the journal record behind it is durable (rule D1).
class DurableOutbox {
 public:
  explicit DurableOutbox(ReplicaId id) : self(id) {}

  const ReplicaId self;
  Effects effects;
  std::vector<Misconduct> misconduct;
  std::optional<ReplicaId> sender;  // The peer whose input the core is handling, if any.

  // While the journal is replayed, the core makes each change again, but its record is not
  // appended again: it is the record that is being replayed (rule D2).
  void replay(const Synced& place);
  void end_replay();

  // Appends a record, and asks for a sync.
  RecordId persist(Message record);
  // Appends a record that may wait for the next sync, or the next tick.
  RecordId persist_lazily(Message record);
  // Asks for everything appended so far to be made durable, and returns the last record.
  RecordId sync();
  void on_synced(const Synced& synced);
  [[nodiscard]] bool durable(RecordId record) const { return record <= durable_.record; }
  [[nodiscard]] RecordId last_durable() const { return durable_.record; }
  [[nodiscard]] std::uint64_t journal_bytes() const { return durable_.journal_bytes; }

  // These two are for messages that promise nothing, or whose record is durable already.
  void send(ReplicaId to, Message message) { effects.sends.push_back({to, std::move(message)}); }
  void broadcast(Message message) { effects.sends.push_back({std::nullopt, std::move(message)}); }
  // Withholds a message until `record` is durable. A message to ourselves comes back through
  // take_own_messages(), so that we count our own votes no sooner than our peers could.
  void send_after(RecordId record, Send send);
  // Makes a message durable, and then sends it to every replica, ourselves included.
  void announce(Message message);
  std::vector<Message> take_own_messages() { return std::exchange(own_messages_, {}); }
  // Keeps a connection's permit until `record` is durable, so that peers cannot outrun our disk.
  void keep_permit_until(RecordId record, Permit permit) {
    permits_.emplace(record, std::move(permit));
  }

  // These two only feed the log and the metrics.
  void reject(Reject reason) { reject(reason, sender); }
  void reject(Reject reason, std::optional<ReplicaId> peer);
  void note(EventKind kind, const Slot& slot, const Digest& digest = {}) {
    effects.events.push_back({kind, slot, digest});
  }

 private:
  void release(Send send);

  bool replaying_ = false;
  RecordId appended_{};
  RecordId sync_asked_{};
  Synced durable_;
  std::multimap<RecordId, Send> withheld_;
  std::multimap<RecordId, Permit> permits_;
  std::vector<Message> own_messages_;
};

}  // namespace fnf
