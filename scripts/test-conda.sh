#!/usr/bin/env bash
# Builds with conda-forge's current compilers and libraries, all under build/conda, and runs the
# tests. Arguments are passed to ctest. Delete build/conda to take newer packages.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly packages=(
  c-compiler cxx-compiler cmake ninja openssl libsodium asio libprotobuf libabseil rocksdb xxhash
  cli11 tomlplusplus spdlog nlohmann_json prometheus-cpp mimalloc gtest gmock rapidcheck benchmark
)
readonly env=$PWD/build/conda/env
readonly tree=$PWD/build/conda/build

create_environment() {
  local installer
  if ! installer=$(command -v micromamba || command -v mamba || command -v conda); then
    echo "This needs micromamba, mamba or conda, and none of them is on the PATH." >&2
    exit 1
  fi
  echo "Installing conda-forge's packages in build/conda/env"
  rm -rf "$env" "$tree"
  "$installer" create --quiet --yes --prefix "$env" --override-channels --channel conda-forge \
    "${packages[@]}"
  echo "${packages[*]}" >"$env/fnf-packages"
}

[[ $(cat "$env/fnf-packages" 2>/dev/null) == "${packages[*]}" ]] || create_environment

cargo=$(scripts/find-cargo.sh) || true
# The tests that build against the installed package must find the same toolchain and libraries.
export CC=$env/bin/gcc CXX=$env/bin/g++ CMAKE_PREFIX_PATH=$env

"$env/bin/cmake" -S . -B "$tree" -G Ninja --log-level=WARNING -DCMAKE_MAKE_PROGRAM="$env/bin/ninja" \
  -DCMAKE_BUILD_TYPE=Release -DFNF_BUILD_TESTS=ON -DFNF_CARGO="$cargo" >/dev/null
"$env/bin/ninja" -C "$tree" -k 0 -j "${JOBS:-$(scripts/job-count.sh)}"
# A Debian package cannot depend on these libraries.
"$env/bin/ctest" --test-dir "$tree" --output-on-failure --no-tests=error --parallel 2 \
  --exclude-regex DebianPackage "$@"
