"""Set-ups that several experiments share."""

import math

from bench.cluster import Settings, Setup
from bench.lab import Lab, warm_up_for
from bench.load import Load
from bench.provenance import cores

PAYLOADS = {"noop": 8, "kv": 128}

PROGRESS_TIMEOUT_MS = 2000
REQUESTS_PER_CLIENT = 4
# What a replica spends on a request that has a slot to itself, with BLS.
SLOT_CPU_SECONDS = 0.0008


def patience_for(wait_seconds: float) -> Settings:
    """Replicas relay a request after a quarter of the timeout, which only adds to a queue."""
    timeout_ms = 1000 * math.ceil(8 * wait_seconds)
    return {"progress_timeout_ms": timeout_ms} if timeout_ms > PROGRESS_TIMEOUT_MS else {}


def saturating(replicas: int, app: str, seconds: float) -> tuple[Setup, Load]:
    return Setup(replicas, app), Load(seconds, warm_up_for(seconds), PAYLOADS[app])


def lone(replicas: int, settings: Settings, seconds: float) -> tuple[Setup, Load]:
    load = Load(seconds, warm_up_for(seconds), PAYLOADS["noop"], outstanding=1)
    return Setup(replicas, settings=settings), load


def paper(
    replicas: int, clients: int, settings: Settings, seconds: float, each: int = REQUESTS_PER_CLIENT
) -> tuple[Setup, Load]:
    """One request a batch, and `each` outstanding from each client."""
    outstanding = each * clients
    wait = outstanding * replicas * SLOT_CPU_SECONDS / cores()
    setup = Setup(replicas, preset="paper", settings=settings | patience_for(wait))
    load = Load(
        seconds=max(seconds, round(2 * wait)),
        warm_up=max(warm_up_for(seconds), round(wait)),
        payload=PAYLOADS["noop"],
        outstanding=outstanding,
        clients=clients,
        timeout=max(60, round(20 * wait)),
    )
    return setup, load


def note_longer_timeouts(lab: Lab) -> None:
    longer = {
        f"{timeout / 1000:g} s at n = {point.labels['replicas']}": None
        for point in lab.record.points
        if (timeout := point.settings.get("settings", {}).get("progress_timeout_ms"))
    }
    if longer:
        lab.note(
            "On shared cores the requests of 2n clients queue for long, so their progress timeout"
            f" is not 2 s but {', '.join(longer)}."
        )
