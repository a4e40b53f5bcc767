#!/usr/bin/env bash
# usage: scripts/fuzz.sh SECONDS [TARGET...]
# New inputs gather in build/fuzz/runs/TARGET, beside each target's log and any input that failed.
set -euo pipefail
cd "$(dirname "$0")/.."

export seconds=$1
shift
targets=("$@")
if (($# == 0)); then mapfile -t targets < <(ls tests/fuzz/corpus); fi

fuzz() {
  local run=build/fuzz/runs/$1
  mkdir -p "$run"
  if FNF_FUZZ_TARGET=$1 build/fuzz/bin/fnf_fuzz -max_total_time="$seconds" -timeout=60 \
    -artifact_prefix="$run-" "$run" "tests/fuzz/corpus/$1" &>"$run.log"; then
    echo "$1: $(tail -n 1 "$run.log")"
  else
    tail -n 60 "$run.log"
    echo "$1 failed: see $run.log"
    return 1
  fi
}
export -f fuzz
printf '%s\n' "${targets[@]}" | xargs -n 1 -P "${JOBS:-1}" bash -c 'fuzz "$1"' fuzz
