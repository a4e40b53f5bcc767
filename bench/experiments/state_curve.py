"""Throughput against the size of the state."""

import dataclasses
import random
import socket

from matplotlib.figure import Figure

from bench import plots, workloads
from bench.cluster import Cluster
from bench.experiment import SPEED, Experiment
from bench.failure import Failure
from bench.lab import Entrant, Lab, given
from bench.load import apply_load
from bench.results import Point, Record, Run, distinct
from bench.sandbox import PATIENCE_SECONDS, Sandbox, wait_until

BASE_KEYS = 100_000
FILL_BURST = 8000
SET = b"*3\r\n$3\r\nSET\r\n$%d\r\n%b\r\n$%d\r\n%b\r\n"


def measure(lab: Lab) -> None:
    lab.note(
        "`kv` at n = 4. First each of the keys `bench:0` to `bench:N-1` gets 128 random bytes, by"
        " pipelined `SET` commands through a gateway, which then stops. The run overwrites those"
        " keys at random. Peak memory includes the filling."
    )
    counts = lab.pick([10_000, BASE_KEYS], [10_000, BASE_KEYS, 1_000_000, 3_000_000])
    points = lab.take_turns([_entrant(lab, keys) for keys in counts], lab.repeats(1, 3))
    base = points[counts.index(BASE_KEYS)]
    for point in points:
        if point is not base:
            lab.record.compare(point.labels | {"against": BASE_KEYS}, point, base)


def _entrant(lab: Lab, keys: int) -> Entrant:
    setup, load = workloads.saturating(4, "kv", lab.seconds(full=6))
    load = dataclasses.replace(load, keys=keys)

    def run_once(sandbox: Sandbox, run: Run) -> None:
        cluster = Cluster(sandbox, lab.options.program, setup)
        gateway, port = cluster.start_gateway()
        run.figures["state_mib"] = _fill(port, keys, load.payload) / 2**20
        sandbox.stop(gateway)
        wait_until(lambda: _is_level(cluster), "every replica to hold the keys", *cluster.nodes)
        apply_load(cluster, load, run)

    return Entrant(Point({"keys": keys}, given(setup, load)), run_once)


def _fill(port: int, keys: int, value_bytes: int) -> int:
    """Returns the size of all keys and values."""
    noise = random.Random(0)
    total = 0
    connection = socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS)
    with connection, connection.makefile("rb") as replies:
        for first in range(0, keys, FILL_BURST):
            names = [b"bench:%d" % key for key in range(first, min(first + FILL_BURST, keys))]
            sets = (
                SET % (len(one), one, value_bytes, noise.randbytes(value_bytes)) for one in names
            )
            connection.sendall(b"".join(sets))
            for name in names:
                if (reply := replies.readline()) != b"+OK\r\n":
                    raise Failure(f"the gateway answered {reply!r} to a SET of {name.decode()}")
                total += len(name) + value_bytes
    return total


def _is_level(cluster: Cluster) -> bool:
    counts = [status["executed_requests"] for status in cluster.statuses()]
    return len(counts) == cluster.setup.replicas and len(set(counts)) == 1


def draw(record: Record, figure: Figure) -> None:
    counts = [int(keys) for keys in distinct(record.points, "keys")]
    names = ("requests_per_second", "memory_mib")
    for axes, name in zip(plots.panels(figure, 2), names, strict=True):
        plots.line(axes, record.points, "keys", name)
        plots.mark_places(axes, counts, "Keys, each with a 128-byte value")
        axes.tick_params(axis="x", labelsize="small")
        plots.from_zero(axes)


EXPERIMENT = Experiment(
    "state-curve",
    "Throughput against state size: kv, n = 4",
    measure,
    draw,
    ("state_mib", *SPEED, "memory_mib"),
)
