"""Throughput while one replica keeps being paused, as a share of the throughput before."""

import itertools
import signal
import time
from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.figure import Figure

from bench import plots, redis_tools
from bench.cluster import Cluster, Setup
from bench.experiment import Experiment
from bench.failure import Failure
from bench.lab import Entrant, Lab, given
from bench.load import Load
from bench.redis_tools import RedisLoad
from bench.results import Labels, Point, Record, Run
from bench.sandbox import Process, Sandbox

WARM_UP_SECONDS = 1.5
BEFORE_SECONDS = 3
# How long the replica is stopped, and in every how long, in milliseconds.
PAUSES = ((300, 350), (800, 900))
REDIS_LOADS = {
    "50 Redis clients": RedisLoad("set", connections=50),
    "50 pipelines of 100": RedisLoad("set", connections=50, pipeline=100),
}
LOADS = ("fnf bench", *REDIS_LOADS)


@dataclass(frozen=True)
class Case:
    order: str
    load: str
    victim: str
    pause: tuple[int, int]

    def labels(self) -> Labels:
        pause = f"{self.pause[0]} ms in {self.pause[1]}"
        return {"order": self.order, "load": self.load, "victim": self.victim, "pause": pause}


def measure(lab: Lab) -> None:
    redis_tools.find_server()
    seconds = lab.seconds(quick=8, full=30)
    lab.note(
        "One of four `kv` replicas with default settings is stopped and continued with signals."
        f" `Share` is the rate in the {seconds:g} s from the first stop, over the rate in the"
        f" {BEFORE_SECONDS} s before it. A failed request fails the run."
    )
    every = itertools.product(("partitioned", "total"), LOADS, ("backup", "primary"), PAUSES)
    cases = lab.pick([Case("total", LOADS[0], "primary", PAUSES[0])], [Case(*one) for one in every])
    lab.take_turns([_entrant(lab, case, seconds) for case in cases], lab.repeats())


def _entrant(lab: Lab, case: Case, seconds: float) -> Entrant:
    setup = Setup(4, "kv", settings={"order": case.order})

    def run_once(sandbox: Sandbox, run: Run) -> None:
        cluster = Cluster(sandbox, lab.options.program, setup)
        load, count = _start_load(
            cluster, case.load, WARM_UP_SECONDS + BEFORE_SECONDS + seconds + 1
        )
        time.sleep(WARM_UP_SECONDS)
        readings = [(time.monotonic(), count())]
        time.sleep(BEFORE_SECONDS)
        primary = cluster.statuses()[0]["primary"]
        victim = cluster.nodes[primary if case.victim == "primary" else (primary + 2) % 4]
        readings.append((time.monotonic(), count()))
        _keep_pausing(victim, case.pause, seconds)
        readings.append((time.monotonic(), count()))
        before, during = (
            (new - old) / (end - start) for (start, old), (end, new) in itertools.pairwise(readings)
        )
        run.figures |= {"requests_per_second": during, "share": during / before}
        _check_load(load, case.load)
        cluster.check_alive()

    return Entrant(Point(case.labels(), given(setup) | {"seconds": seconds}), run_once)


def _start_load(cluster: Cluster, name: str, seconds: float) -> tuple[Process, Callable[[], int]]:
    """Also returns a function that counts what the load has done. A gateway packs commands."""
    if name in REDIS_LOADS:
        port = cluster.start_gateway()[1]
        load = REDIS_LOADS[name].start(cluster.sandbox, port, 2_000_000_000)
        return load, lambda: redis_tools.commands_processed(cluster.sandbox, port)
    flags = Load(seconds, warm_up=0, payload=128, timeout=10).flags()
    load = cluster.sandbox.start(cluster.client_command("bench", *flags, "--json"))
    # A request is answered once two replicas have executed it.
    return load, lambda: sorted(one["executed_requests"] for one in cluster.statuses())[-2]


def _check_load(load: Process, name: str) -> None:
    if name in REDIS_LOADS:
        load.check_alive()  # redis-benchmark ends at its first error.
    elif errors := load.finish_json()["errors"]:
        raise Failure(f"{errors} requests failed: {load.last_words()}")


def _keep_pausing(victim: Process, pause: tuple[int, int], seconds: float) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        victim.signal(signal.SIGSTOP)
        try:
            time.sleep(pause[0] / 1000)
        finally:
            victim.signal(signal.SIGCONT)
        time.sleep((pause[1] - pause[0]) / 1000)


def draw(record: Record, figure: Figure) -> None:
    named = [(", ".join(map(str, point.labels.values())), point) for point in record.points]
    axes = plots.panels(figure, 1)[0]
    plots.bars(axes, named, "share", ["C0"] * len(named))
    axes.axvline(16 / 27, color="grey", linestyle=":")
    figure.set_size_inches(9, 1.8 + 0.3 * len(named))


EXPERIMENT = Experiment(
    "slow-replica",
    "Beside a replica that keeps pausing",
    measure,
    draw,
    ("requests_per_second", "share"),
)
