#pragma once

#include "base/instant.h"

namespace fnf {

// The protocol's periodic work runs once per tick, and this many ticks make one progress timeout.
constexpr unsigned kTicksPerTimeout = 20;

// Every timer except the epoch's. Each derives from the progress timeout T, so that operators have
// one setting to adapt to their network. None of them matters to safety.
struct Timeouts {
  Duration progress;
  Duration tick = progress / kTicksPerTimeout;

  // Peers.
  Duration heartbeat = progress / 10;
  Duration peer_doubtful = progress / 2;     // After this silence we fetch from others (rule R1).
  Duration peer_accused = progress * 3 / 4;  // After this silence we accuse it (rule W3).
  Duration peer_absent = progress;
  Duration offer_lapses = progress / 2;        // Rule N1.
  Duration waste_burst = progress / 2;         // The useless work that peers may save up (rule A1).
  Duration largest_forward = progress / 4;     // Each peer can afford one this often (rule A1).
  Duration suspect_shares = progress / 4;      // Before a suspect's share is tried (rule V3).
  Duration certificates_held = progress / 64;  // Rule V1.
  Duration certificates_expected = progress / 8;  // After our vote (rule V1).

  // Leading and repairing lanes.
  Duration linger_max = progress / 16;        // Rule L7.
  Duration throughput_window = progress / 5;  // Rule K3.
  Duration repair_min = progress / 10;        // Rule R1.
  Duration repair_max = progress / 4;
  Duration cut_wait = progress / 64;          // For the slots under a cut (rule R1).
  Duration extra_checkpoints = progress / 2;  // Before the epoch timer ends (rule K1).

  // Watching the leaders (rules W3, W4 and E1).
  Duration request_repeat = progress / 4;
  Duration leader_accused = progress * 3 / 4;
  Duration request_overdue = progress;
  Duration leader_paused = progress / 2;
  Duration pause_remembered = progress / 8;
  Duration leader_idle = progress / 100;
  Duration epoch_grace = progress / 4;
  Duration quota_wait_max = progress / 8;

  // Judging the leaders against each other (rules J1 to J5).
  Duration judging_period = progress / 2;
  Duration wait_tolerated = progress / 100;  // Beyond a multiple of the others' waits.
  Duration distance_tolerated = progress / 40;
  Duration opening_tolerated = progress / 20;
  Duration wait_remembered = 8 * progress;
  Duration rate_half_life = 60 * progress;

  // Changing epoch (rules E8 and F2).
  Duration first_round = progress / 2;
  Duration epoch_age_min = progress;  // Before housekeeping may end it.
  Duration epoch_spacing = 3 * progress;
  Duration rejoin_spacing = 5 * progress;

  // State transfer (rules G2 to G4).
  Duration snapshot_query = progress / 10;
  Duration snapshot_answers = progress / 4;
  Duration snapshot_search = 10 * progress;
  Duration snapshot_lease = 10 * progress;
  Duration chunk_interval = progress / 10;
  Duration chunk_retry = 2 * progress;
  Duration download_stalled = 10 * progress;

  // Clients, and health.
  Duration client_retry_min = progress / 4;
  Duration client_retry_slow = progress / 2;
  Duration read_wait = progress / 4;     // Before a read is ordered instead (rule Q5).
  Duration read_grace = progress / 100;  // Once a quorum has answered without agreeing (rule Q5).
  Duration slow_answer = progress / 32;  // Beyond twice the quickest answer (rule T5).
  Duration slowness_proven = progress / 2;  // After answers have been slow for this long.
  Duration spread_for_load = progress / 2;
  Duration spread_for_slowness = 8 * progress;
  Duration health_interval = progress / 8;
  Duration stuck = 3 * progress;
};

// One of the timeouts as a number of ticks, for code that counts ticks instead of reading a clock.
constexpr unsigned in_ticks(Duration Timeouts::*timeout) {
  return static_cast<unsigned>((Timeouts{Duration(kTicksPerTimeout)}.*timeout).count());
}

}  // namespace fnf
