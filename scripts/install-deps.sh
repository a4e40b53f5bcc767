#!/usr/bin/env bash
# Installs the missing Debian packages of the given groups. Needs root only if some are missing.
set -euo pipefail

readonly build_packages=(
  g++ make cmake ninja-build pkg-config libssl-dev libsodium-dev libasio-dev libprotobuf-dev
  protobuf-compiler librocksdb-dev libxxhash-dev libcli11-dev libtomlplusplus-dev libspdlog-dev
  nlohmann-json3-dev prometheus-cpp-dev libmimalloc-dev
)
readonly test_packages=(libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev)
# redis-tools holds the server's program too, and starts no service.
readonly client_packages=(redis-tools python3 python3-venv git openssl systemd iproute2)
readonly package_packages=(dpkg-dev file)
readonly fuzz_packages=(clang libclang-rt-dev)
readonly chaos_packages=(iproute2 nftables)
readonly bench_packages=(redis-tools python3 python3-venv iproute2 util-linux)
readonly lint_packages=(clang-format clang-tidy python3 python3-venv)
readonly model_packages=(spin gcc libc6-dev)

usage() {
  echo "usage: $0 {build|test|clients|package|fuzz|chaos|bench|lint|model}..." >&2
  exit 2
}

# blst comes from the system if it is there, and otherwise from its crate.
needs_cargo() {
  [[ ! -e /usr/include/blst.h && ! -e /usr/local/include/blst.h ]] &&
    ! "$(dirname "$0")/find-cargo.sh" >/dev/null
}

# Go is often installed without apt. It fetches modules over TLS.
want_go() {
  command -v go >/dev/null || wanted+=(golang-go ca-certificates)
}

# So is Rust, and rustup may have left out its linters.
want_rust_linters() {
  local cargo
  if cargo=$("$(dirname "$0")/find-cargo.sh"); then
    "$cargo" clippy --version &>/dev/null && "$cargo" fmt --version &>/dev/null && return
    "${cargo%/*}/rustup" component add clippy rustfmt 2>/dev/null && return
  fi
  wanted+=(cargo-web rustfmt-web rust-web-clippy ca-certificates)
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

is_installed() {
  local states
  states=$(dpkg-query --show --showformat=' ${db:Status-Status}' "$1" 2>/dev/null) &&
    [[ $states == *' installed'* ]]
}

# Without apt nothing says which libraries are there, so only a missing program stops the build.
list_instead() {
  echo "This system has no apt. If any of these Debian packages is missing, install its equivalent:"
  echo "  $*"
  local package program
  for package in "$@"; do
    case $package in
      cmake | clang-format | clang-tidy | spin | gcc) program=$package ;;
      ninja-build) program=ninja ;;
      protobuf-compiler) program=protoc ;;
      *) continue ;;
    esac
    if ! command -v "$program" >/dev/null; then
      echo "Cannot go on without $program." >&2
      exit 1
    fi
  done
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# apt settles a conflict by removing packages, and that is for the machine's owner to decide.
explain_removals() {
  local removals
  removals=$(apt-get --simulate install --no-install-recommends "$@" 2>/dev/null |
    awk '$1 == "Remv" { printf " %s", $2 }') || true
  [[ -n $removals ]] || return 0
  echo "Nothing was installed, because apt would have to remove these packages:$removals" >&2
  echo "If you can do without them, run this as root, and then try again:" >&2
  echo "  apt-get install --no-install-recommends $*" >&2
}

install() {
  local packages=("$@")
  echo "Installing with apt-get: ${packages[*]}"
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "That needs root, and there is no sudo. As root, run:" >&2
    echo "  apt-get update && apt-get install --no-install-recommends ${packages[*]}" >&2
    exit 1
  fi
  local apt_get=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  local install=(install --no-install-recommends --no-remove)
  # The package lists may be absent or stale. Refreshing them is slow, so try without it first.
  if as_root "${apt_get[@]}" "${install[@]}" "${packages[@]}" 2>/dev/null; then
    return
  fi
  echo "Updating the package lists"
  as_root "${apt_get[@]}" update || echo "Some lists were not updated; trying with the rest." >&2
  # Only Debian 12 has its recent Rust under these names.
  apt-cache show cargo-web >/dev/null 2>&1 || packages=("${packages[@]/-web/}")
  as_root "${apt_get[@]}" "${install[@]}" "${packages[@]}" && return
  explain_removals "${packages[@]}"
  exit 1
}

(($# > 0)) || usage
wanted=()
for group in "$@"; do
  case $group in
    build)
      wanted+=("${build_packages[@]}")
      if needs_cargo; then wanted+=(cargo-web ca-certificates); fi
      ;;
    test) wanted+=("${test_packages[@]}") ;;
    clients) wanted+=("${client_packages[@]}") ;;
    package) wanted+=("${package_packages[@]}") ;;
    fuzz) wanted+=("${fuzz_packages[@]}") ;;
    chaos)
      wanted+=("${chaos_packages[@]}")
      want_go
      ;;
    bench) wanted+=("${bench_packages[@]}") ;;
    lint)
      wanted+=("${lint_packages[@]}")
      want_rust_linters
      want_go
      ;;
    model) wanted+=("${model_packages[@]}") ;;
    *) usage ;;
  esac
done

if ! has_apt; then
  list_instead "${wanted[@]}"
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  is_installed "$package" || missing+=("$package")
done
if ((${#missing[@]} > 0)); then install "${missing[@]}"; fi
