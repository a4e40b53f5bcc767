#!/usr/bin/env bash
# Prints the path of a cargo that runs, or fails. A rustup shim without a toolchain does not run.
set -euo pipefail

candidates() {
  type -ap cargo || true
  echo "${CARGO_HOME:-${HOME:-}/.cargo}/bin/cargo"
  echo "${HOME:-}/.cargo/bin/cargo"
}

while read -r cargo; do
  if "$cargo" --version >/dev/null 2>&1; then
    echo "$cargo"
    exit 0
  fi
done < <(candidates)
exit 1
