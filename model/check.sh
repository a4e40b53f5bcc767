#!/usr/bin/env bash
# usage: model/check.sh [SLOTS ATTEMPTS]
# Runs every check of the epoch change's model, or only the exhaustive search at the given bounds.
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

# usage: check NAME EXPECTED SLOTS ATTEMPTS OPTIMISATION [DEFINITION...]
check() {
  local name=$1 expected=$2 slots=$3 attempts=$4 optimisation=$5
  shift 5
  local folder=build/model/$name-$slots-$attempts status=0
  rm -rf "$folder"
  mkdir -p "$folder"
  cp model/closing.pml "$folder"
  # Every step touches shared state, so partial-order reduction has nothing to offer.
  (
    cd "$folder" &&
      spin -DSLOTS="$slots" -DATTEMPTS="$attempts" "$@" -a closing.pml &&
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
  printf '%-4s %-29s slots %s  attempts %s  %8s states  %s\n' \
    "$mark" "$name" "$slots" "$attempts" "${states:-?}" "$found"
}

# A search that stops at its first error takes less time than optimising it would.
holds() { check protocol holds "$1" "$2" -O2; }
breaks() { check "fault-$1" "$4" "$2" "$3" -O0 -DFAULT="$1"; }
reaches() { check "reach-$1" goal_reached "$2" "$3" -O0 -DGOAL="$1"; }

all_checks() {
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

case $# in
  0) all_checks ;;
  2) holds "$1" "$2" ;;
  *)
    echo "usage: $0 [SLOTS ATTEMPTS]" >&2
    exit 2
    ;;
esac
if ((failures > 0)); then
  echo "Checks with the wrong result: $failures" >&2
  exit 1
fi
