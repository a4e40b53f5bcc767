"""Which code ran, where and when."""

import hashlib
import os
import platform
import re
import subprocess
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


def cores() -> int:
    return len(os.sched_getaffinity(0))


def file_system(folder: Path) -> str | None:
    kinds = _output("findmnt", "--noheadings", "--output", "FSTYPE", "--target", str(folder))
    return kinds.split()[-1] if kinds else None


def describe(program: Path, out: Path) -> dict[str, Any]:
    """The revision is the work tree's. The digest tells apart programs from elsewhere."""
    changes = _output("git", "--no-optional-locks", "-C", str(ROOT), "status", "--porcelain")
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return {
        "revision": _output("git", "-C", str(ROOT), "rev-parse", "HEAD"),
        "dirty": None if changes is None else bool(changes),
        "program": str(program),
        "program_sha256": hashlib.sha256(program.read_bytes()).hexdigest(),
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "kernel": f"{platform.system()} {platform.release()}",
        "hardware": {
            "processor": model[1] if model else platform.machine(),
            "cores": cores(),
            "memory_mib": os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") >> 20,
            "file_system": file_system(out),
        },
    }


def _output(*command: str) -> str | None:
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None
