#!/usr/bin/env bash
# Keeps build/venv up to date with the Python packages that the tests, benchmarks and linters use.
set -euo pipefail
cd "$(dirname "$0")/.."

cmp -s tests/requirements.txt build/venv/requirements.txt && exit
echo "Installing Python packages in build/venv"
python3 -m venv --clear build/venv
build/venv/bin/pip install --quiet --disable-pip-version-check -r tests/requirements.txt
cp tests/requirements.txt build/venv/
