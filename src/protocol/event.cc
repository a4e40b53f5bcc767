#include "protocol/event.h"

namespace fnf {

std::string_view name(EventKind kind) {
  switch (kind) {
    case EventKind::proposed:
      return "proposed";
    case EventKind::committed:
      return "committed";
    case EventKind::checkpoint_stable:
      return "checkpoint_stable";
    case EventKind::lane_stalled:
      return "lane_stalled";
    case EventKind::batch_fetched:
      return "batch_fetched";
    case EventKind::hanging_slot_committed:
      return "hanging_slot_committed";
    case EventKind::slot_nulled:
      return "slot_nulled";
    case EventKind::peer_suspected:
      return "peer_suspected";
    case EventKind::request_relayed:
      return "request_relayed";
    case EventKind::leader_named:
      return "leader_named";
    case EventKind::leader_benched:
      return "leader_benched";
    case EventKind::leader_returned:
      return "leader_returned";
    case EventKind::peer_forgot:
      return "peer_forgot";
    case EventKind::quorum_lacking:
      return "quorum_lacking";
    case EventKind::rejoined:
      return "rejoined";
    case EventKind::epoch_dropped:
      return "epoch_dropped";
    case EventKind::results_differ:
      return "results_differ";
    case EventKind::snapshot_sought:
      return "snapshot_sought";
    case EventKind::transfer_begun:
      return "transfer_begun";
    case EventKind::transfer_advanced:
      return "transfer_advanced";
    case EventKind::donor_lied:
      return "donor_lied";
    case EventKind::transfer_abandoned:
      return "transfer_abandoned";
    case EventKind::state_installed:
      return "state_installed";
    case EventKind::epoch_entered:
      return "epoch_entered";
    case EventKind::called_on_timer:
      return "called_on_timer";
    case EventKind::called_on_quotas:
      return "called_on_quotas";
    case EventKind::called_on_no_progress:
      return "called_on_no_progress";
    case EventKind::called_on_overdue:
      return "called_on_overdue";
    case EventKind::called_on_journal_size:
      return "called_on_journal_size";
    case EventKind::called_for_peer:
      return "called_for_peer";
    case EventKind::called_for_keys:
      return "called_for_keys";
    case EventKind::keys_changed:
      return "keys_changed";
    case EventKind::called_with_others:
      return "called_with_others";
    case EventKind::epoch_left:
      return "epoch_left";
    case EventKind::closing_proposed:
      return "closing_proposed";
    case EventKind::lock_carried:
      return "lock_carried";
    case EventKind::closing_echoed:
      return "closing_echoed";
    case EventKind::closing_locked:
      return "closing_locked";
    case EventKind::attempt_failed:
      return "attempt_failed";
    case EventKind::closing_decided:
      return "closing_decided";
    case EventKind::closing_fetched:
      return "closing_fetched";
  }
  return "unknown";
}

}  // namespace fnf
