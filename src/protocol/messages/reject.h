#pragma once

#include <cstdint>
#include <string_view>

namespace fnf {

// Why remote input was turned away. Each is counted.
enum class Reject : std::uint8_t {
  malformed,
  unknown_client,
  other_cluster,
  bad_signature,
  wrong_bucket,
  oversized_request,
  oversized_batch,
  outside_client_window,
  wrong_digest,
  wrong_leader,
  stale_epoch,
  future_epoch,
  outside_watermarks,
  conflicting_batch,
  unexpected_vote,
  bad_share,
  bad_certificate,
  over_limit,
  over_quota,
  bad_cut,
  duplicate_sender,
  inconsistent_report,
  unjustified_proposal,
  conflicting_proposal,
  wrong_proposer,
  stale_round,
  future_round,
  bad_chunk,
};

std::string_view name(Reject reason);

}  // namespace fnf
