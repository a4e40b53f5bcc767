#pragma once

#include <vector>

#include "protocol/epoch_change/epoch_change_set.h"
#include "protocol/ordering/lane.h"

namespace fnf {

// Answers peers' fetches. Those that ask at the same time share one rate (rule R2).
class FetchServer {
 public:
  explicit FetchServer(Context& context) : context_(context), limits_(context.members.size()) {}

  void serve(ReplicaId to, const Lane& lane, const FetchCertificates& fetch);
  void serve(ReplicaId to, const Lane& lane, const FetchBatch& fetch);
  void serve(ReplicaId to, const EpochChangeSet& epoch_changes, const FetchEpochChange& fetch);
  void serve_closing(ReplicaId to, RecordId record);

 private:
  [[nodiscard]] std::size_t bytes_per_certificate() const;
  // Counts one answer, if the peer has any allowance left.
  bool allow(ReplicaId to);
  void charge(ReplicaId to, std::size_t bytes);

  Context& context_;
  std::vector<TokenBucket> limits_;  // By peer.
};

}  // namespace fnf
