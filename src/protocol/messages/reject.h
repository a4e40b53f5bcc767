#pragma once

#include <cstdint>
#include <string_view>

namespace fnf {

// The reasons for which input from a peer or a client is rejected. A replica counts each of them.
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
  inconsistent_report,  // An EPOCH-CHANGE or ROUND-CHANGE message breaks the rules of its form.
  unjustified_proposal,
  conflicting_proposal,
  wrong_proposer,
  stale_round,
  future_round,
  bad_chunk,
};

constexpr Reject kLastReject = Reject::bad_chunk;

// The reason's name in the status and in metrics. These names are public, so a few keep older
// words.
std::string_view name(Reject reason);

}  // namespace fnf
