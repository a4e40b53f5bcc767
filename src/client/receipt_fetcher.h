#pragma once

#include <map>
#include <set>

#include "client/call.h"
#include "client/cluster_view.h"

namespace fnf {

// Holds calls back until they have their receipts, and asks one replica after another for those
// (rule C8).
class ReceiptFetcher {
 public:
  ReceiptFetcher(const Membership& members, const ClusterView& view,
                 CertificateScheme& certificates)
      : members_(members), view_(view), certificates_(certificates) {}

  // Takes out the completions, from `first` on, that have a claim.
  void adopt(Completions& completions, std::size_t first);
  void on_answer(Instant now, ReplicaId from, ReceiptAnswer answer, Completions& completions);
  // Gives up on those whose deadline is not after `now`.
  void expire(Instant now, Completions& completions);
  std::vector<std::pair<ReplicaId, ReceiptQuery>> take_queries(Instant now, Duration retry_timeout);

 private:
  // For each lane, so that a leader that does not answer holds up only its own.
  static constexpr std::size_t kQueriesMax = 32;

  struct Errand {
    Completion completion;
    std::uint32_t tries = 0;
    Instant next_try;
    ReplicaId last{};
    std::set<ReplicaId> asked;  // Those that have not answered.
  };

  [[nodiscard]] bool satisfies(ByteView receipt, const ReceiptClaim& claim);
  // Empty if no replica is connected.
  std::optional<ReplicaId> choose(ReplicaId leader, Errand& errand);

  const Membership& members_;
  const ClusterView& view_;
  CertificateScheme& certificates_;
  std::map<Place, Errand> errands_;
  std::map<ReplicaId, ReplicaId> first_asked_;  // By leader, once it has been silent.
  Instant next_deadline_ = Instant::max();      // No claim's is earlier.
};

}  // namespace fnf
