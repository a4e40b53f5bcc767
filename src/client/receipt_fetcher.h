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
  std::vector<std::pair<ReplicaId, ReceiptQuery>> take_queries(Instant now, Duration patience);

 private:
  static constexpr std::size_t kQueriesMax = 64;

  struct Errand {
    Completion completion;
    std::uint32_t tries = 0;
    Instant next_try;
    std::set<ReplicaId> asked;  // Those that have not answered.
  };

  [[nodiscard]] bool satisfies(ByteView receipt, const ReceiptClaim& claim);

  const Membership& members_;
  const ClusterView& view_;
  CertificateScheme& certificates_;
  std::map<Place, Errand> errands_;
  Instant next_deadline_ = Instant::max();  // No claim's is earlier.
};

}  // namespace fnf
