#pragma once

#include <cstdint>
#include <string_view>

#include "base/ids.h"
#include "crypto/hash.h"

namespace fnf {

enum class EventKind : std::uint8_t {
  proposed,
  committed,
  checkpoint_stable,
  lane_stalled,
  batch_fetched,
  hanging_slot_committed,  // By a closing whose V had it prepared only.
  slot_nulled,

  // In these the slot gives the epoch, and its leader field the replica concerned.
  peer_suspected,
  request_relayed,
  leader_accused,
  leader_benched,
  leader_returned,
  peer_forgot,
  quorum_lacking,    // Some have forgotten their votes. The index counts those that can vote.
  journal_outdated,  // Peers have shown that our journal is an old copy.
  rejoined,
  epoch_dropped,
  results_differ,  // The index is the bucket.
  snapshot_sought,
  transfer_begun,     // The index is the snapshot's size.
  transfer_advanced,  // The index is the percentage.
  donor_lied,
  transfer_abandoned,
  state_installed,
  keys_changed,       // The index is the change's number.
  level_risen,        // The index is the new protocol level.
  app_version_risen,  // The index is the new version.
  epoch_entered,      // The replica is the primary.

  // Why this replica called an epoch change.
  requested_on_timer,
  requested_on_quotas,
  requested_on_no_progress,
  requested_on_overdue,
  requested_on_journal_size,
  requested_for_peer,
  requested_for_keys,
  requested_for_upgrade,
  requested_with_others,

  // In these the slot's index is the attempt, and its leader field that attempt's candidate.
  epoch_left,
  closing_proposed,
  lock_carried,
  closing_prepared,
  closing_locked,
  round_failed,
  closing_decided,
  closing_fetched,
};

constexpr EventKind kLastEventKind = EventKind::closing_fetched;

// One protocol action, for logs, tests and the simulator. Nothing in the protocol depends on it.
struct Event {
  EventKind kind{};
  Slot slot;
  Digest digest{};  // Of what was committed or decided.
};

std::string_view name(EventKind kind);

}  // namespace fnf
