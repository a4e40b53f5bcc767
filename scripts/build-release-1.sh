#!/usr/bin/env bash
# Builds release 1 from this repository's history, and installs it in the user's cache, where the
# tests of compatibility find it. Does nothing if a copy that runs is already there.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly commit=6d758045cc22312530ad48a3da9331a101c05511
readonly cache=${XDG_CACHE_HOME:-$HOME/.cache}/fnf
readonly installation=$cache/release-1

# A cached program stops running when the system replaces a library that it was linked with.
is_installed() { "$installation/bin/fnf" --version &>/dev/null; }

fail() {
  echo "Cannot build release 1 (commit ${commit:0:7}): $*" >&2
  exit 1
}

require_history() {
  command -v git >/dev/null || fail "git is not installed."
  [[ -e .git ]] || fail "this copy of the sources has no git history. Use a clone instead."
  git rev-parse --git-dir >/dev/null || fail "git cannot read this repository."
  git cat-file -e "$commit^{commit}" 2>/dev/null && return
  if [[ $(git rev-parse --is-shallow-repository) == true ]]; then
    fail "this clone is shallow. Fetch its history with: git fetch --unshallow"
  fi
  fail "this repository's history does not have that commit."
}

is_installed && exit
require_history

# Several checkouts share the cache. One builds, and the others wait for it.
mkdir -p "$cache"
exec {lock}>"$installation.lock"
flock "$lock"
is_installed && exit

readonly work=$installation.partial
rm -rf "$work"
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/source"

echo "Building release 1 into $installation"
git archive "$commit" | tar -x -C "$work/source"
# In a folder that it shares with today's build, cargo could take today's crate for release 1's.
unset FNF_BLST_BUILD_DIR
cmake -S "$work/source" -B "$work/build" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
  -DFNF_BUILD_TESTS=OFF -DFNF_CARGO="$(scripts/find-cargo.sh)" >/dev/null
cmake --build "$work/build" --parallel "${JOBS:-$(scripts/job-count.sh)}"
cmake --install "$work/build" --prefix "$work/installed" >/dev/null

# The installation appears in one step, so an interrupted build never leaves half of one.
if [[ -e $installation ]]; then mv "$installation" "$work/outdated"; fi
mv "$work/installed" "$installation"
is_installed || fail "the program was built, but does not run."
