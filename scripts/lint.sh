#!/usr/bin/env bash
# usage: scripts/lint.sh [FILE...]
# Runs clang-format's check and clang-tidy on the files, or on all sources. clang-tidy sees a header
# through the files that include it. Needs build/ to be configured, with tests.
set -euo pipefail

files=()
for file in "$@"; do files+=("$(realpath -e "$file")"); done
cd "$(dirname "$0")/.."
if (($# == 0)); then mapfile -t files < <(scripts/list-sources.sh); fi

if [[ ! -e build/compile_commands.json ]]; then
  echo "build/ is not configured. Run: make lint" >&2
  exit 2
fi

generate_headers() {
  ninja -C build -t targets all | sed -n 's/^\([^/].*\.h\): CUSTOM_COMMAND$/\1/p' |
    xargs -r ninja -C build --quiet
}

# Prints a file's findings in one piece, so that parallel runs do not interleave.
tidy() {
  local output
  # The recorded commands may be g++'s, with warning flags that clang does not know.
  output=$(clang-tidy -p build --quiet --extra-arg=-Wno-unknown-warning-option "$1" 2>&1) && return
  printf '%s\nclang-tidy failed on %s\n' "$output" "$1"
  return 1
}
export -f tidy

tidy_all() {
  printf '%s\n' "${files[@]}" | sed -n '/\.cc$/p' |
    xargs -r -d '\n' -n 1 -P "${JOBS:-$(scripts/job-count.sh)}" bash -c 'tidy "$1"' tidy
}

generate_headers
echo "Linting ${#files[@]} files"
status=0
clang-format --dry-run --Werror "${files[@]}" || status=1
tidy_all || status=1
exit $status
