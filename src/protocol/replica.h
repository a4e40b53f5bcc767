#pragma once

#include <optional>

#include "protocol/core_health.h"
#include "protocol/current_epoch.h"
#include "protocol/policy/early_inputs.h"
#include "protocol/policy/fetch_server.h"
#include "protocol/policy/peer_rate_limiter.h"
#include "protocol/policy/rejoin_requests.h"
#include "protocol/sync/catch_up.h"
#include "protocol/sync/journal_guard.h"

namespace fnf {

// One replica's protocol core: inputs in, effects out. It touches no socket, file, thread, clock or
// random source. This class only hands each input to the part that it concerns.
class Replica {
 public:
  // `members` must outlive the replica. The state store has reached the epoch `executed`. A replica
  // whose journal follows a lost one needs a `nonce` that nobody could have foreseen. With such a
  // value as `start`, any other journal is first checked against what peers know (rule F4). Throws
  // Error, here or later, if the cluster runs versions that `upgrades` does not support.
  Replica(const Membership& members, ReplicaId self, Instant now, Epoch executed = kFirstEpoch,
          std::optional<Nonce> nonce = std::nullopt, UpgradePolicy upgrades = {},
          std::optional<Nonce> start = std::nullopt);
  Replica(const Replica&) = delete;
  Replica& operator=(const Replica&) = delete;

  static Duration tick_interval(const Membership& members);

  // Before the first step: each record of the journal, in order, and then end_replay(). The slots
  // that they commit in epochs from `executed` on come out of take_effects() again.
  void replay(const Synced& place, Message record);
  void end_replay();

  void step(Instant now, Input input);
  // Acts on all the steps since the last call. Steps taken together share batches and syncs.
  // Throws Error on proof that more than f replicas are faulty.
  Effects take_effects(Instant now);

  [[nodiscard]] const Configuration& configuration() const { return history_.configuration(); }
  [[nodiscard]] bool forgotten() const { return context_.nonce.has_value(); }
  [[nodiscard]] std::uint64_t led_requests() const { return backlog_.led_requests(); }
  [[nodiscard]] CoreHealth core_health();

 private:
  static constexpr unsigned kTicksPerHeartbeat = 2;

  void dispatch(Input& input);
  [[nodiscard]] bool is_plausible(const Slot& slot);
  void charge(const Received& received);
  void on(Received& received);
  void on(Garbled& garbled);
  void on(Submitted& submitted);
  void on(BatchChecked& checked);
  void on(ShareSigned& share);
  void on(SharesCombined& combined);
  void on(MessageChecked& checked);
  void on(MessageSigned& signed_message);
  void on(Rejected& rejected);
  void on(Synced& synced);
  void on(Executed& executed);
  void on(StateReached& reached);
  void on(ChunkAsked& asked) { rate_limiter_.prepay(asked.donor); }
  void on(ReceiptSought& sought);
  void on(KeysApproved& approved) { current_->add(std::move(approved.change)); }
  void on(PeerLost& lost) { peers_.on_disconnected(lost.peer); }
  void on(Tick& tick);

  // Messages of any epoch.
  void receive(ReplicaId from, Heartbeat& heartbeat, Permit& permit);
  void receive(ReplicaId from, Closing& closing, Permit& permit);
  void receive(ReplicaId from, StateMessage& message, Permit& permit);
  // Messages of the current epoch or an earlier one. The last takes those that only the current
  // epoch has a use for.
  void receive(ReplicaId from, Batch& batch, Permit& permit);
  void receive(ReplicaId from, Certificate& certificate, Permit& permit);
  void receive(ReplicaId from, FetchCertificates& fetch, Permit& permit);
  void receive(ReplicaId from, FetchBatch& fetch, Permit& permit);
  void receive(ReplicaId from, Forward& forward, Permit& permit);
  void receive(ReplicaId from, FetchEpochChange& fetch, Permit& permit);
  void receive(ReplicaId from, FetchClosing& fetch, Permit& permit);
  void receive(ReplicaId from, RisePrepared& prepared, Permit& permit);
  template <class Body>
  void receive(ReplicaId from, Body& body, Permit& permit);

  // Null, with a counted reason, if there is no such lane.
  Lane* find_lane(const Slot& slot);
  // If not, counts a reject.
  bool is_current(Epoch epoch);
  void restore(RecordId id, Message& record);
  void take_commits();
  void open_epoch(const Closing& closing, std::optional<ReplicaId> donor);
  void begin_roles();
  void call_for_upkeep();

  [[nodiscard]] Heartbeat heartbeat();
  void send_heartbeat();
  // Whether we have yet to learn that our journal is current. Meanwhile input waits in `early_`.
  [[nodiscard]] bool checking_journal() const { return guard_ && guard_->waiting(); }
  [[nodiscard]] Slot last_proposed();
  void forget_votes();

  Context context_;
  const UpgradePolicy upgrades_;
  const std::optional<Nonce> start_;
  std::optional<JournalGuard> guard_;  // Empty once our votes have been forgotten.
  PeerRateLimiter rate_limiter_{context_.members, context_.now};
  Peers peers_{context_};
  CheckBudget checks_{context_};
  FetchServer donor_{context_};
  Backlog backlog_{context_};
  EarlyInputs early_{context_};
  RejoinRequests rejoin_requests_{context_, peers_};
  History history_{context_, peers_};
  CatchUp catch_up_;
  std::optional<CurrentEpoch> current_;  // Empty only while it is being replaced.
  std::vector<std::pair<ReplicaId, Verified<Closing>>> fetched_closings_;
  std::optional<RecordId> first_replayed_;
  std::uint64_t ticks_ = 0;
};

}  // namespace fnf
