"""The file that says how to run other systems.

    [[batched-4]]                            # A case. Repeat the header for each peer.
    label = "other, blocks of 400"           # Labels that match up to a comma share a curve.
    command = ["./other.sh", "4", "{seconds}"]
    repeats_max = 1                          # Optional.
    timeout_seconds = 900                    # Optional; 600 by default.

A command runs in the file's folder, without a shell, and {seconds} becomes the time to measure for.
It starts and ends its own servers, and prints one object such as
{"requests_per_second": 900, "latency_ms": {"p50": 4.5, "p99": 9}}.
"""

import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from bench.failure import BadInput

KEYS = ("label", "command", "repeats_max", "timeout_seconds")


@dataclass(frozen=True)
class Peer:
    folder: Path
    label: str
    command: list[str]
    repeats_max: int | None = None
    timeout_seconds: int = 600


def read_peers(path: Path, cases: Collection[str]) -> dict[str, list[Peer]]:
    try:
        whole = tomllib.loads(path.read_text())
        folder = path.resolve().parent
        return {case: _case(case, entries, cases, folder) for case, entries in whole.items()}
    except (OSError, ValueError) as error:
        raise BadInput(f"{path}: {error}") from error


def _case(case: str, entries: object, cases: Collection[str], folder: Path) -> list[Peer]:
    if case not in cases:
        raise ValueError(f"unknown case {case}; there are {', '.join(cases)}")
    if not isinstance(entries, list):
        raise ValueError(f"write [[{case}]] above each of its peers")
    peers = [_peer(case, entry, folder) for entry in entries]
    if len({peer.label for peer in peers}) < len(peers):
        raise ValueError(f"two peers of {case} have the same label")
    return peers


def _peer(case: str, entry: object, folder: Path) -> Peer:
    if not isinstance(entry, dict):
        raise ValueError(f"write [[{case}]] above each of its peers")
    if unknown := sorted(entry.keys() - KEYS):
        raise ValueError(f"{case}: unknown key {unknown[0]}; there are {', '.join(KEYS)}")
    label, command = entry.get("label"), entry.get("command")
    if not (isinstance(label, str) and label):
        raise ValueError(f"{case}: each peer needs a label")
    if not (isinstance(command, list) and command and all(type(word) is str for word in command)):
        raise ValueError(f"{case}: the command of {label} must be a list of strings")
    for key in ("repeats_max", "timeout_seconds"):
        if key in entry and not (type(entry[key]) is int and entry[key] > 0):
            raise ValueError(f"{case}: {key} of {label} must be a whole number above 0")
    return Peer(folder, **entry)
