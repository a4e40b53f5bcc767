#!/usr/bin/env bash
# Prints the C++ files that people edit. Generated ones are all under build/.
set -euo pipefail
cd "$(dirname "$0")/.."

find . \( -name 'build*' -o -name '.?*' \) -type d -prune -o \
  \( -name '*.cc' -o -name '*.h' \) -type f -print | sed 's|^\./||' | sort
