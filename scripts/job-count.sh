#!/usr/bin/env bash
# Prints how many compilers to run at once: one a core, as far as memory allows.
set -euo pipefail

readonly kib_per_job=$((1536 * 1024))

jobs=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)

limit_to_kib() {
  [[ $1 =~ ^[0-9]+$ ]] || return 0
  local fitting=$(($1 / kib_per_job))
  jobs=$((fitting < jobs ? fitting : jobs))
}

limit_to_kib "$(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo 2>/dev/null)"
# In a container, /proc/meminfo describes the host.
limit_to_kib "$(awk '/^[0-9]/ { printf "%.0f", $1 / 1024 }' /sys/fs/cgroup/memory.max 2>/dev/null)"

echo $((jobs > 0 ? jobs : 1))
