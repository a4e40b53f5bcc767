#!/usr/bin/env bash
# Puts Debian's prometheus and promtool in build/prometheus. Installing them would start a service.
set -euo pipefail
cd "$(dirname "$0")/.."

if command -v promtool >/dev/null || [[ -x build/prometheus/usr/bin/promtool ]]; then exit; fi
command -v apt-get >/dev/null || exit 0
mkdir -p build/prometheus
cd build/prometheus
fetch() { apt-get -qq -o APT::Sandbox::User="$(id -un)" download prometheus; }
fetch 2>/dev/null || {
  if ((EUID == 0)); then apt-get -qq update; else sudo apt-get -qq update; fi
  fetch
}
dpkg-deb --extract prometheus_*.deb .
rm prometheus_*.deb
