"""Processor time and memory, from /proc and the replicas' metrics."""

import contextlib
import http.client
import os
import re
import urllib.parse
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from bench.spread import Figures

# The protocol stage runs on the network thread. Its time is reported under this name.
PROTOCOL_THREAD = "fnf-protocol"
NETWORK_THREAD = "fnf-network"
THREAD_PREFIX = "thread_percent:"


def parse_stat(line: str) -> tuple[str, int]:
    """The name, which may hold spaces and brackets, and the ticks of user and system time."""
    head, _, tail = line.rpartition(")")
    fields = tail.split()
    return head.partition("(")[2], int(fields[11]) + int(fields[12])


def thread_ticks(pid: int) -> Counter[str]:
    ticks: Counter[str] = Counter()
    for thread in Path(f"/proc/{pid}/task").iterdir():
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            name, spent = parse_stat((thread / "stat").read_text())
            ticks[name] += spent
    return ticks


def credit_stages(ticks: Counter[str], metrics: str) -> Counter[str]:
    """Moves CPU time from the thread that did some work to the stage that the work belongs to.

    The network thread runs stages inline. In older builds, which a run may be compared with, the
    stages' threads also ran the network's tasks, and reported that in the help metric.
    """
    credited = ticks.copy()
    pattern = r'(?m)^fnf_(stand_in|help)_cpu_seconds_total{stage="(\w+)"} (\S+)$'
    for kind, stage, seconds in re.findall(pattern, metrics):
        moved = round(float(seconds) * os.sysconf("SC_CLK_TCK")) * (-1 if kind == "help" else 1)
        credited["fnf-" + stage] += moved
        credited[NETWORK_THREAD] -= moved
    return credited


def read_metrics(url: str) -> str:
    # Not urlopen(), which would go through the environment's proxy.
    parts = urllib.parse.urlsplit(url)
    with contextlib.closing(http.client.HTTPConnection(parts.netloc, timeout=30)) as connection:
        connection.request("GET", parts.path)
        return connection.getresponse().read().decode()


def peak_mebibytes(pid: int) -> float:
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0


@dataclass(frozen=True)
class Reading:
    replicas: list[Counter[str]]
    machine: Counter[str]
    by_stage: bool = True

    @staticmethod
    def take(pids: list[int], metrics_urls: list[str]) -> "Reading":
        """Without the addresses only the totals mean anything."""
        replicas = [thread_ticks(pid) for pid in pids]
        for number, url in enumerate(metrics_urls):
            replicas[number] = credit_stages(replicas[number], read_metrics(url))
        states = ("user", "nice", "system", "idle", "iowait", "irq", "softirq", "steal")
        ticks = map(int, Path("/proc/stat").read_text().split()[1:9])
        machine = Counter(dict(zip(states, ticks, strict=True)))
        return Reading(replicas, machine, bool(metrics_urls))


def usage_between(before: Reading, after: Reading, requests: int) -> Figures:
    replicas = [new - old for old, new in zip(before.replicas, after.replicas, strict=True)]
    threads: Counter[str] = sum(replicas, Counter())
    machine = after.machine - before.machine
    if not (threads and machine and requests > 0):
        return {}
    microseconds = 1e6 * threads.total() / os.sysconf("SC_CLK_TCK") / requests
    totals = {
        "cpu_us_per_request": microseconds,
        "replica_cpu_us_per_request": microseconds / len(replicas),
        "idle_percent": 100 * (machine["idle"] + machine["iowait"]) / machine.total(),
        "stolen_percent": 100 * machine["steal"] / machine.total(),
    }
    if not after.by_stage:
        return totals
    return totals | {
        "protocol_percent": max(
            100 * one[PROTOCOL_THREAD] / one.total() for one in replicas if one
        ),
        **{THREAD_PREFIX + name: 100 * ticks / threads.total() for name, ticks in threads.items()},
    }
