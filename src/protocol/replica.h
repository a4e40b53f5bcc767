#pragma once

#include "protocol/backlog.h"
#include "protocol/check_budget.h"
#include "protocol/donor.h"
#include "protocol/epoch_lanes.h"
#include "protocol/leader.h"

namespace fnf {

// One replica's protocol core: inputs in, effects out. It touches no socket, file, thread, clock or
// random source. This class only hands each input to the part that it concerns.
class Replica {
 public:
  // `members` must outlive the replica.
  Replica(const Membership& members, ReplicaId self, Instant now);
  Replica(const Replica&) = delete;
  Replica& operator=(const Replica&) = delete;

  static Duration tick_interval(const Membership& members);

  void step(Instant now, Input input);
  // Acts on all the steps since the last call. Steps taken together share batches and syncs.
  Effects take_effects();

  [[nodiscard]] const Configuration& configuration() const { return lanes_.configuration(); }
  [[nodiscard]] std::uint64_t led_requests() const { return led_requests_; }

 private:
  static constexpr unsigned kTicksPerHeartbeat = 2;

  void on(Received& received);
  void on(Submitted& submitted);
  void on(BatchChecked& checked);
  void on(ShareSigned& share);
  void on(SharesCombined& combined);
  void on(CertificateChecked& checked);
  void on(Rejected& rejected);
  void on(Synced& synced);
  void on(Executed& executed);
  void on(Tick& tick);

  void receive(ReplicaId from, Batch& batch, Hold& hold);
  void receive(ReplicaId from, Vote& vote, Hold& hold);
  void receive(ReplicaId from, Certificate& certificate, Hold& hold);
  void receive(ReplicaId from, Progress& progress, Hold& hold);
  void receive(ReplicaId from, FetchCertificates& fetch, Hold& hold);
  void receive(ReplicaId from, FetchBatch& fetch, Hold& hold);
  void receive(ReplicaId from, Forward& forward, Hold& hold);

  // Null, with a counted reason, if there is no such lane.
  Lane* find_lane(const Slot& slot);

  Context context_;
  Peers peers_{context_};
  CheckBudget checks_{context_};
  Donor donor_{context_};
  Backlog backlog_{context_};
  EpochLanes lanes_;
  Leader leader_;
  std::uint64_t ticks_ = 0;
  std::uint64_t led_requests_ = 0;
};

}  // namespace fnf
