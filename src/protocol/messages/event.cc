#include "protocol/messages/event.h"

#include <algorithm>
#include <array>

namespace fnf {
namespace {

using EventName = std::pair<EventKind, std::string_view>;

constexpr auto kEventNames = std::to_array<EventName>({
    {EventKind::proposed, "proposed"},
    {EventKind::committed, "committed"},
    {EventKind::checkpoint_stable, "checkpoint_stable"},
    {EventKind::lane_stalled, "lane_stalled"},
    {EventKind::batch_fetched, "batch_fetched"},
    {EventKind::hanging_slot_committed, "hanging_slot_committed"},
    {EventKind::slot_nulled, "slot_nulled"},
    {EventKind::peer_suspected, "peer_suspected"},
    {EventKind::request_relayed, "request_relayed"},
    {EventKind::leader_accused, "leader_named"},
    {EventKind::leader_benched, "leader_benched"},
    {EventKind::leader_returned, "leader_returned"},
    {EventKind::peer_forgot, "peer_forgot"},
    {EventKind::quorum_lacking, "quorum_lacking"},
    {EventKind::journal_outdated, "journal_outdated"},
    {EventKind::rejoined, "rejoined"},
    {EventKind::epoch_dropped, "epoch_dropped"},
    {EventKind::results_differ, "results_differ"},
    {EventKind::snapshot_sought, "snapshot_sought"},
    {EventKind::transfer_begun, "transfer_begun"},
    {EventKind::transfer_advanced, "transfer_advanced"},
    {EventKind::donor_lied, "donor_lied"},
    {EventKind::transfer_abandoned, "transfer_abandoned"},
    {EventKind::state_installed, "state_installed"},
    {EventKind::keys_changed, "keys_changed"},
    {EventKind::level_risen, "level_risen"},
    {EventKind::app_version_risen, "app_version_risen"},
    {EventKind::epoch_entered, "epoch_entered"},
    {EventKind::requested_on_timer, "called_on_timer"},
    {EventKind::requested_on_quotas, "called_on_quotas"},
    {EventKind::requested_on_no_progress, "called_on_no_progress"},
    {EventKind::requested_on_overdue, "called_on_overdue"},
    {EventKind::requested_on_slowness, "called_on_slowness"},
    {EventKind::requested_on_journal_size, "called_on_journal_size"},
    {EventKind::requested_for_peer, "called_for_peer"},
    {EventKind::requested_for_keys, "called_for_keys"},
    {EventKind::requested_for_upgrade, "called_for_upgrade"},
    {EventKind::requested_with_others, "called_with_others"},
    {EventKind::epoch_left, "epoch_left"},
    {EventKind::closing_proposed, "closing_proposed"},
    {EventKind::lock_carried, "lock_carried"},
    {EventKind::closing_prepared, "closing_echoed"},
    {EventKind::closing_locked, "closing_locked"},
    {EventKind::round_failed, "attempt_failed"},
    {EventKind::closing_decided, "closing_decided"},
    {EventKind::closing_fetched, "closing_fetched"},
});

// Every kind must have one row, in the order of the enumeration.
static_assert(kEventNames.size() == raw(kLastEventKind) + 1);
static_assert(std::ranges::adjacent_find(kEventNames, std::ranges::greater_equal(),
                                         &EventName::first) == kEventNames.end());

}  // namespace

std::string_view name(EventKind kind) {
  return kind <= kLastEventKind ? kEventNames[raw(kind)].second : "unknown";
}

}  // namespace fnf
