#include "protocol/messages/reject.h"

#include <algorithm>
#include <array>

#include "base/ids.h"

namespace fnf {
namespace {

using RejectName = std::pair<Reject, std::string_view>;

constexpr auto kRejectNames = std::to_array<RejectName>({
    {Reject::malformed, "malformed"},
    {Reject::unknown_client, "unknown_client"},
    {Reject::other_cluster, "other_cluster"},
    {Reject::bad_signature, "bad_signature"},
    {Reject::wrong_bucket, "wrong_bucket"},
    {Reject::oversized_request, "oversized_request"},
    {Reject::oversized_batch, "oversized_batch"},
    {Reject::outside_client_window, "outside_client_window"},
    {Reject::wrong_digest, "wrong_digest"},
    {Reject::wrong_leader, "wrong_leader"},
    {Reject::stale_epoch, "stale_epoch"},
    {Reject::future_epoch, "future_epoch"},
    {Reject::outside_watermarks, "outside_watermarks"},
    {Reject::conflicting_batch, "conflicting_batch"},
    {Reject::unexpected_vote, "unexpected_vote"},
    {Reject::bad_share, "bad_share"},
    {Reject::bad_certificate, "bad_certificate"},
    {Reject::over_limit, "over_limit"},
    {Reject::over_quota, "over_quota"},
    {Reject::bad_cut, "bad_cut"},
    {Reject::duplicate_sender, "duplicate_sender"},
    {Reject::inconsistent_report, "inconsistent_report"},
    {Reject::unjustified_proposal, "unjustified_proposal"},
    {Reject::conflicting_proposal, "conflicting_proposal"},
    {Reject::wrong_proposer, "wrong_proposer"},
    {Reject::stale_round, "stale_attempt"},
    {Reject::future_round, "future_attempt"},
    {Reject::bad_chunk, "bad_chunk"},
});

// Every reason must have one row, in the order of the enumeration.
static_assert(kRejectNames.size() == raw(kLastReject) + 1);
static_assert(std::ranges::adjacent_find(kRejectNames, std::ranges::greater_equal(),
                                         &RejectName::first) == kRejectNames.end());

}  // namespace

std::string_view name(Reject reason) {
  return reason <= kLastReject ? kRejectNames[raw(reason)].second : "unknown";
}

}  // namespace fnf
