#include "protocol/messages/reject.h"

namespace fnf {

std::string_view name(Reject reason) {
  switch (reason) {
    case Reject::malformed:
      return "malformed";
    case Reject::unknown_client:
      return "unknown_client";
    case Reject::other_cluster:
      return "other_cluster";
    case Reject::bad_signature:
      return "bad_signature";
    case Reject::wrong_bucket:
      return "wrong_bucket";
    case Reject::oversized_request:
      return "oversized_request";
    case Reject::oversized_batch:
      return "oversized_batch";
    case Reject::outside_client_window:
      return "outside_client_window";
    case Reject::wrong_digest:
      return "wrong_digest";
    case Reject::wrong_leader:
      return "wrong_leader";
    case Reject::stale_epoch:
      return "stale_epoch";
    case Reject::future_epoch:
      return "future_epoch";
    case Reject::outside_watermarks:
      return "outside_watermarks";
    case Reject::conflicting_batch:
      return "conflicting_batch";
    case Reject::unexpected_vote:
      return "unexpected_vote";
    case Reject::bad_share:
      return "bad_share";
    case Reject::bad_certificate:
      return "bad_certificate";
    case Reject::over_limit:
      return "over_limit";
    case Reject::over_quota:
      return "over_quota";
    case Reject::bad_cut:
      return "bad_cut";
    case Reject::duplicate_sender:
      return "duplicate_sender";
    case Reject::inconsistent_report:
      return "inconsistent_report";
    case Reject::unjustified_proposal:
      return "unjustified_proposal";
    case Reject::conflicting_proposal:
      return "conflicting_proposal";
    case Reject::wrong_proposer:
      return "wrong_proposer";
    case Reject::stale_round:
      return "stale_attempt";
    case Reject::future_round:
      return "future_attempt";
    case Reject::bad_chunk:
      return "bad_chunk";
  }
  return "unknown";
}

}  // namespace fnf
