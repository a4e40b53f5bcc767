#pragma once

#include <vector>

#include "protocol/closing/reports.h"
#include "protocol/lane.h"

namespace fnf {

// Answers peers' fetches, with a limit on what each peer gets between two ticks (rule R2).
class Donor {
 public:
  explicit Donor(Context& context) : context_(context), served_(context.members.size(), 0) {}

  void serve(ReplicaId to, const Lane& lane, const FetchCertificates& fetch);
  void serve(ReplicaId to, const Lane& lane, const FetchBatch& fetch);
  void serve(ReplicaId to, const Reports& reports, const FetchEpochChange& fetch);
  void serve_closing(ReplicaId to, RecordId record);
  void on_tick() { served_.assign(served_.size(), 0); }

 private:
  static constexpr std::size_t kBytesPerTickMax = 16 * kMiB;
  // Every answer costs a message, and perhaps a read from disk, however small it is.
  static constexpr std::size_t kAnswerBytesMin = 4 * kKiB;

  static constexpr std::size_t kBytesPerCertificate = 256;

  // Counts one answer, if the peer has any allowance left.
  bool allow(ReplicaId to);

  Context& context_;
  std::vector<std::size_t> served_;
};

}  // namespace fnf
