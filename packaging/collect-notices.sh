#!/usr/bin/env bash
# usage: collect-notices.sh FOLDER CARGO|BLST_HEADER
# Writes to FOLDER the notices of all third-party code that is compiled into the Debian package,
# taken from each dependency's own files. It fails rather than leave one out. The second argument is
# the cargo that built the crates or, if the system's blst was used instead, the path of its blst.h.
set -euo pipefail
shopt -s nullglob inherit_errexit
umask 022

readonly folder=$1 blst_source=$2

# A header of each C++ library that has code in its headers. The first three have nothing else.
readonly headers=(
  CLI/CLI.hpp asio.hpp nlohmann/json.hpp toml++/toml.h spdlog/spdlog.h fmt/format.h xxhash.h
  google/protobuf/message_lite.h rocksdb/db.h prometheus/metric_family.h
)

fail() {
  echo "Cannot collect the third-party notices: $1" >&2
  exit 1
}

heading() { printf '\n%s\n%s\n\n' "$1" "${1//?/=}"; }

# Prints the name of the Debian package that installed a file.
package_of() {
  local found
  found=$(dpkg-query --search "$1" 2>/dev/null) || fail "no Debian package has $1"
  echo "${found%%[:,]*}"
}

print_library() {
  local package
  package=$(package_of "/usr/include/$1")
  heading "$package $(dpkg-query --show --showformat='${Version}\n' "$package" | sed -n 1p)"
  cat "/usr/share/doc/$package/copyright"
}

# For code that comes without a licence file, as blst does: the copyright lines of its sources, and
# Debian's copy of the licence that it names.
print_from_sources() {
  local sources=$1 licence=/usr/share/common-licenses/$2
  [[ -f $licence ]] || fail "$sources has no licence file, and there is no $licence"
  grep -rhIE '^[/*# ]*Copyright ' "$sources" | sed 's|^[/*# ]*||' | sort -u
  echo
  cat "$licence"
}

# Build scripts and procedural macros run only in the compiler, so their crates are left out.
print_crates() {
  local cargo=$1 host crates manifests name version licence manifest files
  host=$("$cargo" -vV | sed -n 's/^host: //p')
  crates=$("$cargo" tree --quiet --locked --edges normal,no-proc-macro --prefix none --no-dedupe \
    --format '{p} {l}' | sed 1d | sort -u)
  manifests=$("$cargo" metadata --quiet --locked --format-version 1 --filter-platform "$host" |
    grep -o '"manifest_path":"[^"]*"' | cut -d '"' -f 4)
  while read -r name version licence; do
    manifest=$(grep -m 1 -E "/$name(-${version#v})?/Cargo.toml$" <<<"$manifests") ||
      fail "cargo does not say where $name is"
    heading "$name ${version#v} (Rust crate, $licence)"
    files=("${manifest%/*}"/{LICEN[CS]E,COPYING,COPYRIGHT,NOTICE}*)
    if ((${#files[@]} > 0)); then
      tail --verbose --lines +1 "${files[@]}" | sed "s|^==> ${manifest%/*}/|==> |"
    else
      print_from_sources "${manifest%/*}" "$licence"
    fi
  done <<<"$crates"
}

# rustup keeps the notices in the toolchain, and Debian in the package of the standard library.
copy_rust_notices() {
  local rustc=${1%/*}/rustc documents files libraries package
  [[ -x $rustc ]] || rustc=rustc
  documents=$("$rustc" --print sysroot)/share/doc/rust
  libraries=("$("$rustc" --print target-libdir)"/libstd-*.rlib)
  if package=$(package_of "${libraries[0]}" 2>/dev/null); then
    files=("/usr/share/doc/$package/copyright")
  elif [[ -f $documents/COPYRIGHT-library.html ]]; then
    files=("$documents"/COPYRIGHT-library.html "$documents"/licenses/{MIT,Apache,Unicode,BSD}*)
  else
    files=("$documents"/{COPYRIGHT,LICENSE}*)
  fi
  ((${#files[@]} > 0)) || fail "$documents has no notices of Rust's standard library"
  install -D --mode 644 --target-directory "$folder/rust-std" "${files[@]}"
  heading "Rust's standard library, of $("$rustc" --version)"
  echo "Its notices are in the folder rust-std, beside this file."
}

mkdir -p "$folder"
# In the crate's folder rustup picks the same toolchain as it did for the build.
cd "$(dirname "$0")/../cmake/crates"
{
  echo "fnf's program and static libraries contain the following code by others."
  echo "Licences that are only referred to are in /usr/share/common-licenses."
  for header in "${headers[@]}"; do print_library "$header"; done
  if [[ $blst_source == *.h ]]; then
    heading blst
    print_from_sources "$blst_source" Apache-2.0
  else
    print_crates "$blst_source"
    copy_rust_notices "$blst_source"
  fi
} >"$folder/THIRD-PARTY-NOTICES"
