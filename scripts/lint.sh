#!/usr/bin/env bash
# usage: scripts/lint.sh [FILE...]
# Runs clang-format's check and clang-tidy on the files, or on all sources. clang-tidy sees a header
# through the files that include it. Needs build/ to be configured, with tests. A Go file stands for
# its whole folder, which gofmt and go vet check; a Rust file for the crate, which rustfmt and clippy
# do. Python goes to ruff, and the examples and benchmarks to mypy.
set -euo pipefail

files=()
go_folders=()
python_files=()
rust=false
for file in "$@"; do
  path=$(realpath -e "$file")
  case $path in
    *.go) go_folders+=("${path%/*}") ;;
    *.rs) rust=true ;;
    *.py) python_files+=("$path") ;;
    *) files+=("$path") ;;
  esac
done
cd "$(dirname "$0")/.."
if (($# == 0)); then
  mapfile -t files < <(scripts/list-sources.sh)
  go_folders=(tests/chaos/judge tests/outside/go_client)
  python_files=(bench examples tests)
  rust=true
fi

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

# What the compiler is given for each file: the group that includes it, or else the file itself.
list_units() {
  local groups file
  mapfile -t groups < <(sed -n 's/^ *"file": "\(.*\.cxx\)".*/\1/p' build/compile_commands.json)
  for file in "${files[@]}"; do
    [[ $file == *.cc ]] || continue
    grep -lF "\"$(realpath "$file")\"" /dev/null "${groups[@]}" || echo "$file"
  done | sort -u
}

tidy_all() {
  list_units |
    xargs -r -d '\n' -n 1 -P "${JOBS:-$(scripts/job-count.sh)}" bash -c 'tidy "$1"' tidy
}

lint_go() (
  cd "$1" || exit
  # gofmt may succeed whether or not it finds a difference.
  [[ -z $(gofmt -l .) ]] || { gofmt -d .; exit 1; }
  go vet
)

lint_rust() (
  cargo=$(scripts/find-cargo.sh) && cd cmake/crates || exit
  export CARGO_TARGET_DIR=$OLDPWD/build/clippy FNF_BLST_INCLUDE_DIR=$OLDPWD/build/clippy/include
  "$cargo" fmt --check && "$cargo" clippy --quiet --locked -- --deny warnings
)

lint_python() {
  build/venv/bin/ruff check --quiet "${python_files[@]}" &&
    build/venv/bin/ruff format --quiet --diff "${python_files[@]}" &&
    build/venv/bin/mypy --strict --no-error-summary --cache-dir build/mypy bench examples/*.py
}

status=0
if ((${#python_files[@]} > 0)); then lint_python || status=1; fi
if $rust; then lint_rust || status=1; fi
for folder in "${go_folders[@]}"; do lint_go "$folder" || status=1; done
if ((${#files[@]} > 0)); then
  generate_headers
  echo "Linting ${#files[@]} files"
  clang-format --dry-run --Werror "${files[@]}" || status=1
  tidy_all || status=1
fi
exit $status
