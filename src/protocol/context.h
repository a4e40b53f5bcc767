#pragma once

#include <map>
#include <utility>
#include <vector>

#include "base/fading_peak.h"
#include "base/invariant.h"
#include "base/token_bucket.h"
#include "protocol/messages/effects.h"

namespace fnf {

// What every part of a replica's core shares: who it is, the time, whom it distrusts, and the
// effects so far. It also keeps the rule that nothing is said before it is durable (rule D1).
class Context {
 public:
  Context(const Membership& membership, ReplicaId id, Instant start)
      : members(membership), self(id), now(start), suspects_(membership.size(), false) {}

  const Membership& members;
  const ReplicaId self;
  Instant now;
  Effects out;
  std::optional<Nonce> nonce;       // While we have forgotten our votes, and so sign nothing.
  std::uint64_t journal_bytes = 0;  // Durable ones, from some fixed origin.

  // While the journal is replayed, each change is made again but its record is not appended again:
  // it is the one that is being replayed (rule D2).
  void replay(RecordId record);
  void end_replay();

  // Appends a record that something is waiting for.
  RecordId persist(Message record);
  // Appends a record that may wait for the next sync, or the next tick.
  RecordId persist_lazily(Message record);
  // Asks for everything appended so far to be made durable, and returns the last record.
  RecordId sync();
  [[nodiscard]] bool durable(RecordId record) const { return record <= durable_; }
  [[nodiscard]] RecordId last_durable() const { return durable_; }

  void send(ReplicaId to, Message message) { out.sends.push_back({to, std::move(message)}); }
  void broadcast(Message message) { out.sends.push_back({std::nullopt, std::move(message)}); }
  // Withholds a message until `record` is durable. One sent to ourselves comes back through
  // take_own_messages(), so that our own votes count no sooner than our peers would see them.
  void send_after(RecordId record, Send send);
  // Keeps `hold` until `record` is durable, so that peers cannot outrun our disk.
  void keep_permit_until(RecordId record, Permit permit) {
    permits_.emplace(record, std::move(permit));
  }
  void on_synced(RecordId record);
  std::vector<Message> take_own_messages() { return std::exchange(own_messages_, {}); }

  // Makes a message durable, and then sends it to everyone, ourselves included.
  void announce(Message message);
  // Signs a message of our own, and then announces it.
  template <class Change>
  void sign_message(Change change) {
    FNF_INVARIANT(!nonce);
    out.certifier_jobs.emplace_back(SignMessage{std::move(change)});
  }

  void wake_at(Instant time) { out.alarm = std::min(time, out.alarm.value_or(time)); }

  // Signs a share, which goes to its collectors once `after` is durable.
  void vote(Phase phase, const Header& header, RecordId after, bool repeated = false) {
    FNF_INVARIANT(!nonce);
    out.certifier_jobs.emplace_back(SignShare{phase, header, after, repeated, now});
  }
  // How long our own shares have lately taken to be signed.
  FadingPeak signing_delay;

  std::optional<ReplicaId> sender;  // Of the input in hand, if it is a peer's.
  void reject(Reject reason) {
    out.rejects.push_back(reason);
    if (sender) out.rejects_of_peers.emplace_back(reason, *sender);
  }
  void note(EventKind kind, const Slot& slot, const Digest& digest = {}) {
    out.events.push_back({kind, slot, digest});
  }

  // A suspect has sent, over its authenticated connection, something that no correct replica sends.
  void suspect(ReplicaId peer, Reject reason);
  [[nodiscard]] bool suspects(ReplicaId peer) const { return suspects_[raw(peer)]; }
  // Whether a check for a suspect is due. Each takes pairings of its own, so all suspects share one
  // pace (rule V3).
  bool take_suspect_check();

  // The rates of rule W4, by peer. They outlast epochs.
  struct PeerLimits {
    TokenBucket timing;      // Of the bundles that we time against it.
    TokenBucket forwarding;  // Of the others that we send it. Our own entry is for relays.
    TokenBucket priority;    // Of the bundles that it times against us.
  };
  std::vector<PeerLimits> limits = std::vector<PeerLimits>(members.size());
  // A leader that has committed nothing for this long is timed without those limits.
  [[nodiscard]] Duration idle_after() const { return members.progress_timeout() / 2; }
  [[nodiscard]] Duration timing_interval() const {
    return members.progress_timeout() * std::min(members.size(), 24U) / 3;
  }

 private:
  void release(Send send);

  bool replaying_ = false;
  RecordId appended_{};
  RecordId sync_asked_{};
  RecordId durable_{};
  std::multimap<RecordId, Send> withheld_;
  std::multimap<RecordId, Permit> permits_;
  std::vector<Message> own_messages_;
  std::vector<bool> suspects_;
  TokenBucket suspect_checks_;
};

}  // namespace fnf
