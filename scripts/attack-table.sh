#!/usr/bin/env bash
# Simulates one run under each adversary, and compares it with the run under none. Its arguments go
# to `fnf sim`. ADVERSARIES picks fewer.
set -euo pipefail
program=${FNF:-"$(dirname "$0")/../build/bin/fnf"}
adversaries=${ADVERSARIES:-silent hang equivocate twins censor slow spam starve bad-shares \
  bad-primary bad-sync bad-client limp churn scatter private-commit stuff-score heavy-signatures \
  heavy-parse heavy-reads mixed}

printf '%-16s %10s %6s %8s %6s %7s %8s\n' ADVERSARY REQUESTS/S RATIO P99_MS BUSY EPOCHS BENCHED
baseline=
for adversary in none $adversaries; do
  report=$("$program" sim --adversary "$adversary" "$@")
  figure() { awk -v name="$1" '$1 == name { print $2 }' <<<"$report"; }
  rate=$(figure requests_per_second)
  baseline=${baseline:-$rate}
  ratio=$(awk -v rate="$rate" -v best="$baseline" 'BEGIN { print (best > 0 ? rate / best : 0) }')
  LC_ALL=C printf '%-16s %10.0f %6.3f %8.0f %6.2f %7d %8d\n' "$adversary" "$rate" "$ratio" \
    "$(figure p99)" "$(figure bottleneck_utilisation)" "$(figure measured_epochs)" \
    "$(figure correct_leaders_benched)"
done
