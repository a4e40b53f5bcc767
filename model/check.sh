#!/usr/bin/env bash
# usage: model/check.sh [SLOTS ATTEMPTS]
# Runs every check of every model, or only the epoch change's exhaustive search at the given bounds.
# Each check works in a folder of its own under build/model, and leaves its log and trail there.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly seconds_max=${MODEL_SECONDS:-120}
readonly megabytes_max=${MODEL_MEGABYTES:-2500}
failures=0

# Prints "holds", the name of the assertion that failed, or why there is no answer.
verdict() {
  local log=$1 status=$2 assertion
  assertion=$(sed -n 's/^pan:1: assertion violated *!(\([a-z_]*\)).*/\1/p' "$log")
  if ((status == 124)); then
    echo "no answer in $seconds_max s"
  elif ((status != 0)); then
    echo "exit status $status"
  elif [[ -n $assertion ]]; then
    echo "$assertion"
  elif ! grep -q 'errors: 0$' "$log"; then
    echo "another error"
  elif grep -Eq 'Search not completed|depth too small|MEMLIM|out of memory' "$log" ||
    ! grep -q '^Full statespace search' "$log"; then
    echo "incomplete search"
  else
    echo holds
  fi
}

# usage: check MODEL NAME EXPECTED OPTIMISATION SLOTS ATTEMPTS [DEFINITION...]
# ATTEMPTS is - for a model that has no rounds.
check() {
  local model=$1 name=$2 expected=$3 optimisation=$4 slots=$5 attempts=$6
  shift 6
  local folder=build/model/$model-$name-$slots status=0
  if [[ $attempts != - ]]; then
    folder+=-$attempts
    set -- -DATTEMPTS="$attempts" "$@"
  fi
  rm -rf "$folder"
  mkdir -p "$folder"
  cp "model/$model.pml" "$folder"
  # Every step touches shared state, so partial-order reduction has nothing to offer.
  (
    cd "$folder" &&
      spin -DSLOTS="$slots" "$@" -a "$model.pml" &&
      gcc "$optimisation" -w -DSAFETY -DNOREDUCE -DMEMLIM="$megabytes_max" -o pan pan.c &&
      timeout "$seconds_max" ./pan -n -w22
  ) >"$folder/log" 2>&1 || status=$?

  local found states mark=ok
  found=$(verdict "$folder/log" "$status")
  states=$(awk '$2 == "states," && $3 == "stored" { print $1 }' "$folder/log")
  if [[ $found != "$expected" ]]; then
    mark=FAIL
    found="$found, expected $expected; see $folder/log"
    failures=$((failures + 1))
  fi
  printf '%-4s %-7s %-29s slots %s  attempts %s  %8s states  %s\n' \
    "$mark" "$model" "$name" "$slots" "$attempts" "${states:-?}" "$found"
}

# These take the model's name from their caller's variable `model`. A search that stops at its first
# error takes less time than optimising it would.
holds() { check "$model" protocol holds -O2 "$1" "$2"; }
breaks() { check "$model" "fault-$1" "$4" -O0 "$2" "$3" -DFAULT="$1"; }
reaches() { check "$model" "reach-$1" goal_reached -O0 "$2" "$3" -DGOAL="$1"; }

closing_checks() {
  local model=closing
  holds 1 2
  holds 1 3
  holds 0 4
  holds 2 1

  breaks no_lock_rule 1 2 decisions_differ
  breaks lowest_lock 0 3 decisions_differ
  breaks amplified_ready 1 2 decisions_differ
  breaks ready_in_old_attempt 1 2 decisions_differ
  breaks echo_twice 1 2 two_echo_certificates
  breaks slot_not_reported 1 2 committed_batch_lost
  breaks vote_after_leaving 1 2 committed_batch_lost
  breaks commit_unprepared 1 2 committed_batch_lost
  breaks prepare_twice 1 2 conflicting_batch

  reaches carried_lock 1 2
  reaches fresh_later_value 1 2
  reaches equivocating_candidate 1 2
  reaches equivocating_leader 1 2
  reaches hanging_slot_committed 1 2
  reaches commit_after_decision 1 2
  reaches slot_nulled 2 1
}

cuts_checks() {
  local model=cuts
  holds 2 -

  breaks cut_prepared_early 2 - cut_without_slot
  breaks primary_exempt 2 - cut_without_slot
  breaks only_last_slot 2 - cut_without_slot
  breaks slot_not_reported 2 - cut_without_slot
  breaks cut_after_leaving 2 - cut_without_slot

  reaches cut_over_uncommitted 2 -
  reaches cut_over_committed 2 -
  reaches closing_completes_cut 2 -
}

reads_checks() {
  local model=reads
  holds 2 -

  breaks read_without_waiting 1 - stale_read
  breaks leaving_ignored 1 - stale_read
  breaks only_committed_slots 1 - stale_read
  breaks barrier_before_gap 2 - stale_read
  breaks earlier_epoch_ignored 1 - stale_read
  breaks forgotten_answers 1 - stale_read
  breaks weak_quorum 1 - stale_read

  reaches write_in_flight 2 -
  reaches write_by_closing 1 -
  reaches write_in_next_epoch 1 -
  reaches barrier_dropped 1 -
  reaches rejoined_answers 1 -
}

case $# in
  0)
    closing_checks
    cuts_checks
    reads_checks
    ;;
  2) model=closing holds "$1" "$2" ;;
  *)
    echo "usage: $0 [SLOTS ATTEMPTS]" >&2
    exit 2
    ;;
esac
if ((failures > 0)); then
  echo "Checks with the wrong result: $failures" >&2
  exit 1
fi
