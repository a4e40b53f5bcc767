"""redis-benchmark against the gateway, and against Redis itself."""

import csv
import shutil
from pathlib import Path

from matplotlib.figure import Figure

from bench import plots
from bench.cluster import Cluster, Setup
from bench.experiment import Experiment
from bench.failure import Failure, Skip
from bench.lab import Entrant, Lab, given
from bench.results import Point, Record, Run, select
from bench.sandbox import PATIENCE_SECONDS, Sandbox, wait_until
from bench.spread import Figures

WORKLOAD = "-t set -r 100000 -d 128 -c 50 -P 100"
IN_FLIGHT = 50 * 100
WARM_UP_REQUESTS = 100_000
SETUP = Setup(4, "kv", settings={"order": "partitioned"})


def measure(lab: Lab) -> None:
    # Debian's redis-tools has the one program, which acts by the name that it is given.
    server = shutil.which("redis-server") or shutil.which("redis-check-rdb")
    if not (server and shutil.which("redis-benchmark")):
        raise Skip("redis-benchmark or redis-server is not installed")
    seconds = lab.seconds(full=10)
    lab.note(
        f"`redis-benchmark {WORKLOAD}` against four replicas in partitioned order, and against one"
        f" `redis-server` that keeps nothing on disk. A warm-up of {WARM_UP_REQUESTS:,} requests"
        f" sets `-n`, so that a run takes about {seconds:g} s."
    )

    def gateway(system: str, ageing: float) -> Entrant:
        def run_gateway(sandbox: Sandbox, run: Run) -> None:
            cluster = Cluster(sandbox, lab.options.program, SETUP)
            _, port = cluster.start_gateway()
            if ageing:
                _timed(sandbox, port, ageing)
            run.figures |= _timed(sandbox, port, seconds)
            cluster.check_alive()

        return Entrant(Point({"system": system}, given(SETUP) | {"seconds": seconds}), run_gateway)

    def run_redis(sandbox: Sandbox, run: Run) -> None:
        run.figures |= _timed(sandbox, _start_redis(sandbox, Path(server)), seconds)

    entrants = [
        Entrant(Point({"system": "redis-server"}, {"seconds": seconds}), run_redis),
        gateway("fnf, new cluster", 0),
    ]
    if ageing := lab.pick(0, 2 * seconds):
        lab.note("A new cluster's quotas are small, so its first epochs are short.")
        entrants.insert(0, gateway(f"fnf, after {ageing:g} s of load", ageing))
    points = lab.take_turns(entrants, lab.repeats(2, 3))
    (theirs,) = select(points, system="redis-server")
    for ours in points:
        if ours is not theirs:
            lab.record.compare(ours.labels | {"against": "redis-server"}, ours, theirs)


def _start_redis(sandbox: Sandbox, server: Path) -> int:
    program = sandbox.folder / "redis-server"
    program.symlink_to(server)
    port = sandbox.claim_ports(1)
    in_memory = ["--save", "", "--appendonly", "no"]
    redis = sandbox.start([program, "--bind", "127.0.0.1", "--port", port, *in_memory])
    wait_until(lambda: "Ready to accept" in redis.output(), "redis-server", redis)
    return port


def _timed(sandbox: Sandbox, port: int, seconds: float) -> Figures:
    rate = _benchmark(sandbox, port, WARM_UP_REQUESTS, 0)["requests_per_second"]
    return _benchmark(sandbox, port, IN_FLIGHT * max(1, round(rate * seconds / IN_FLIGHT)), seconds)


def _benchmark(sandbox: Sandbox, port: int, requests: int, seconds: float) -> Figures:
    target = ["-h", "127.0.0.1", "-p", port]
    process = sandbox.start(
        ["redis-benchmark", *target, *WORKLOAD.split(), "-n", requests, "--csv"]
    )
    for row in csv.DictReader(process.finish(PATIENCE_SECONDS + 5 * seconds).splitlines()):
        return {
            "requests_per_second": float(row["rps"]),
            "p50_ms": float(row["p50_latency_ms"]),
            "p99_ms": float(row["p99_latency_ms"]),
        }
    raise Failure(f"redis-benchmark gave no figures: {process.last_words()}")


def draw(record: Record, figure: Figure) -> None:
    named = [(str(point.labels["system"]), point) for point in record.points]
    colours = ["C0" if name.startswith("fnf") else "silver" for name, _ in named]
    for axes, name in zip(plots.panels(figure, 2), ("requests_per_second", "p50_ms"), strict=True):
        plots.bars(axes, named, name, colours)
    figure.set_figheight(2.8)


EXPERIMENT = Experiment("gateway", "The gateway beside Redis", measure, draw)
