// Hooks for the test that the simulator's checkers catch real bugs. That test compiles its own copy
// of each source file that calls planted(), and switches on one bug at a time. In every other build
// planted() is the constant false, so no program that we ship contains any of the bugs.
#pragma once

#include <cstdint>

namespace fnf {

enum class Bug : std::uint8_t {
  none,
  small_quorum,            // A certificate needs one share too few.
  lock_ignored,            // A later round of an epoch change ignores the locks of earlier ones.
  prepared_dropped,        // An epoch change drops slots that were only prepared.
  no_barrier,              // A slot executes before the previous epoch has finished.
  cut_not_awaited,         // A cut executes before the slots that it covers.
  cut_prepared_early,      // A cut gets a vote before the slots that it covers are safe.
  read_without_waiting,    // A read is answered from whatever has executed so far.
  chunk_unverified,        // A snapshot's chunks are not checked.
  vote_before_sync,        // A vote leaves before its journal record is durable.
  second_prepare,          // A leader's second batch for a slot gets a vote too.
  vote_after_leaving,      // A replica votes in an epoch after it has signed its EPOCH-CHANGE.
  no_duplicate_check,      // A repeated request executes again.
  one_vote_rises,          // One replica's vote raises the protocol level.
  newest_version_replays,  // Old requests replay under the application's newest version.
  f_replies,               // A client trusts f matching replies.
  no_request_timer,        // Nobody times a censored request.
  no_rotation,             // Buckets never change hands.
};

#ifdef FNF_PLANT_BUGS
inline Bug planted_bug = Bug::none;
static inline bool planted(Bug bug) { return bug == planted_bug; }
static inline bool bugs_are_planted() { return planted_bug != Bug::none; }
#else
static constexpr bool planted(Bug /*bug*/) { return false; }
static constexpr bool bugs_are_planted() { return false; }
#endif

}  // namespace fnf
