"""One run of `fnf bench`, and what the replicas did meanwhile."""

import math
import time
from dataclasses import asdict, dataclass, field
from typing import Any

from bench.cluster import Cluster
from bench.failure import Failure
from bench.results import Run
from bench.sandbox import PATIENCE_SECONDS, Process
from bench.spread import Figures
from bench.usage import Reading, peak_mebibytes, usage_between

POLL_SECONDS = 0.5


@dataclass(frozen=True)
class Load:
    """Each field is a flag of `fnf bench`."""

    seconds: float
    warm_up: float
    payload: int
    outstanding: int | None = None
    clients: int | None = None
    rate: int | None = None
    keys: int | None = None
    timeout: float = 60

    def flags(self) -> list[object]:
        given = {name: value for name, value in asdict(self).items() if value is not None}
        return [word for name in given for word in ("--" + name.replace("_", "-"), given[name])]


@dataclass
class Watch:
    """What `fnf status` has shown."""

    epoch: int = 0
    executed: int = 0
    benched: set[int] = field(default_factory=set)

    def look(self, cluster: Cluster) -> None:
        for status in cluster.statuses():
            self.epoch = max(self.epoch, status["epoch"])
            self.executed = max(self.executed, status["executed_requests"])
            if status["benched"]:
                self.benched.add(status["id"])


def speed_figures(report: Any) -> Figures:
    """From an object shaped like that of `fnf bench --json`."""
    try:
        figures = {
            "requests_per_second": float(report["requests_per_second"]),
            "p50_ms": float(report["latency_ms"]["p50"]),
            "p99_ms": float(report["latency_ms"]["p99"]),
        }
    except (KeyError, TypeError, ValueError) as error:
        wanted = "requests_per_second, latency_ms.p50 and latency_ms.p99"
        raise Failure(f"the report needs numbers for {wanted}: {error!r}") from error
    if not all(0 <= value < math.inf for value in figures.values()):
        raise Failure(f"the report's numbers are out of range: {figures}")
    if figures["requests_per_second"] == 0:
        raise Failure("no request was executed")
    return figures


def apply_load(cluster: Cluster, load: Load, run: Run, poll: bool = False) -> None:
    """Processor time is that of the whole load, warm-up included, over all that it executed."""
    pids = [node.pid for node in cluster.nodes]
    watch = Watch()
    watch.look(cluster)
    urls = cluster.metrics_urls()
    first_epoch, executed_before, before = watch.epoch, watch.executed, Reading.take(pids, urls)
    bench = cluster.sandbox.start(cluster.client_command("bench", *load.flags(), "--json"))
    deadline = time.monotonic() + load.warm_up + load.seconds + 2 * load.timeout + PATIENCE_SECONDS
    if cluster.network:
        run.figures["uplink_percent"] = _busiest_uplink(cluster, load, bench)
    if poll:
        run.series["epoch_change_seconds"] = _poll(cluster, load, bench, watch, deadline)
    bench.ends_within(deadline - time.monotonic())
    cluster.check_alive()
    report = bench.finish_json(0)
    after = Reading.take(pids, urls)
    watch.look(cluster)

    run.series["per_second"] = report.get("per_second", [])
    run.figures |= speed_figures(report)
    run.figures |= usage_between(before, after, watch.executed - executed_before)
    run.figures |= {
        "megabytes_per_second": report["requests_per_second"] * load.payload / 1e6,
        "longest_pause_ms": report["longest_pause_ms"],
        "errors": report["errors"],
        "unsent": report["unsent"],
        "epoch_changes": watch.epoch - first_epoch,
        "benched": len(watch.benched),
        "memory_mib": max(map(peak_mebibytes, pids)),
    }
    # A fixed rate may be more than the cluster can take, and its errors are then a finding.
    if report["errors"] and not load.rate:
        raise Failure(f"{report['errors']} requests failed: {bench.last_words()}")


def _poll(
    cluster: Cluster, load: Load, bench: Process, watch: Watch, deadline: float
) -> list[float]:
    """Returns when each new epoch began, in counted seconds: midway between two looks."""
    changes: list[float] = []
    looked = time.monotonic()
    origin = looked + load.warm_up
    while not bench.ends_within(POLL_SECONDS) and looked < deadline:
        epoch, earlier = watch.epoch, looked
        watch.look(cluster)
        looked = time.monotonic()
        changes += [round((earlier + looked) / 2 - origin, 2)] * (watch.epoch - epoch)
    return changes


def _busiest_uplink(cluster: Cluster, load: Load, bench: Process) -> float:
    """The share of its cap, in percent, that it carried during the counted seconds."""
    network, megabits = cluster.network, cluster.setup.uplink_megabits
    assert network and megabits
    readings = []
    for seconds in (load.warm_up, 0.8 * load.seconds):
        bench.ends_within(seconds)
        replicas = range(cluster.setup.replicas)
        readings.append([(network.sent_bytes(number), time.monotonic()) for number in replicas])
    rates: list[float] = [
        (new - old) / (end - start) for (old, start), (new, end) in zip(*readings, strict=True)
    ]
    return 100 * 8 * max(rates) / (megabits * 1e6)
