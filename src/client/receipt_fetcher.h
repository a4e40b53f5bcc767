#pragma once

#include <map>
#include <set>

#include "client/call.h"
#include "client/cluster_view.h"

namespace fnf {

// Holds back the callbacks of calls that want a receipt, and asks one replica after another for
// that receipt (rule C8).
class ReceiptFetcher {
 public:
  ReceiptFetcher(const Membership& members, const ClusterView& view,
                 CertificateScheme& certificates)
      : members_(members), view_(view), certificates_(certificates) {}

  // Takes over those completions, from index `first` on, that are waiting for a receipt.
  void adopt(Completions& completions, std::size_t first);
  void on_answer(Instant now, ReplicaId from, ReceiptAnswer answer, Completions& completions);
  // Completes, without a receipt, the calls whose deadline is not after `now`.
  void expire(Instant now, Completions& completions);
  std::vector<std::pair<ReplicaId, ReceiptQuery>> take_queries(Instant now, Duration retry_timeout);

 private:
  // The limit on open queries is for each lane (one leader's log), so that a leader that does not
  // answer delays only its own receipts.
  static constexpr std::size_t kQueriesMax = 32;

  struct Errand {
    Completion completion;
    std::uint32_t tries = 0;
    Instant next_try;
    ReplicaId last{};
    std::set<ReplicaId> asked;  // The replicas that were asked and have not answered.
  };

  [[nodiscard]] bool satisfies(ByteView receipt, const ReceiptClaim& claim);
  // Picks the next replica to ask. Returns nothing if no replica is connected.
  std::optional<ReplicaId> choose(ReplicaId leader, Errand& errand);

  const Membership& members_;
  const ClusterView& view_;
  CertificateScheme& certificates_;
  std::map<Place, Errand> errands_;
  // Whom to ask first about each leader's slots. That is the leader itself, until it fails to
  // answer.
  std::map<ReplicaId, ReplicaId> first_asked_;
  Instant next_deadline_ = Instant::max();  // No claim has an earlier deadline.
};

}  // namespace fnf
