#pragma once

#include <cstdint>
#include <string_view>

#include "base/ids.h"
#include "crypto/hash.h"

namespace fnf {

// The kinds of Event. In the first group, the event's slot is the slot concerned.
enum class EventKind : std::uint8_t {
  proposed,
  committed,
  checkpoint_stable,
  lane_stalled,
  batch_fetched,
  // A closing committed a slot for which V had only a prepared certificate.
  hanging_slot_committed,
  slot_nulled,  // A closing filled a gap in a lane with a null batch.

  // In this group the slot gives the epoch, and its leader field gives the replica concerned. Some
  // kinds put a number in the slot's index.
  peer_suspected,
  request_relayed,
  leader_accused,
  leader_benched,
  leader_returned,
  peer_forgot,       // A peer has lost its journal, and is rejoining.
  quorum_lacking,    // Too many replicas are rejoining. The index counts those that can vote.
  journal_outdated,  // Peers have shown that our journal is an old copy.
  rejoined,
  epoch_dropped,
  results_differ,  // Replicas' result digests differ. The index is the bucket.
  snapshot_sought,
  transfer_begun,     // The index is the snapshot's size.
  transfer_advanced,  // The index is the percentage.
  donor_lied,         // A peer sent a snapshot chunk that failed its check.
  transfer_abandoned,
  state_installed,
  keys_changed,       // The index is the change's number.
  level_risen,        // The index is the new protocol level.
  app_version_risen,  // The index is the new version.
  epoch_entered,      // The replica concerned is the new primary.

  // These say why this replica requested an epoch change.
  requested_on_timer,
  requested_on_quotas,
  requested_on_no_progress,
  requested_on_overdue,
  requested_on_slowness,
  requested_on_journal_size,
  requested_for_peer,
  requested_for_keys,
  requested_for_upgrade,
  requested_with_others,

  // These are the steps of an epoch change. From closing_proposed to round_failed, the slot's index
  // is the round and its leader field is that round's proposer.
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

// Records one step of the protocol, for logs, tests and the simulator. The protocol itself never
// reads events.
struct Event {
  EventKind kind{};
  Slot slot;
  Digest digest{};  // The digest of what was committed or decided, if anything was.
};

// The kind's name in logs and metrics. These names are public, so a few keep older words.
std::string_view name(EventKind kind);

}  // namespace fnf
