"""Throughput against the size of a request."""

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from bench import plots
from bench.cluster import Setup
from bench.experiment import Experiment
from bench.lab import Lab, warm_up_for
from bench.load import Load
from bench.results import Record, distinct

KIB = 1024


def measure(lab: Lab) -> None:
    lab.note("`noop` at n = 4, with default settings. A megabyte is 1,000,000 bytes of requests.")
    seconds = lab.seconds()
    sizes = lab.pick(
        [0, 128, 4 * KIB, 64 * KIB], [0, 16, 64, 256, KIB, 4 * KIB, 16 * KIB, 64 * KIB]
    )
    entrants = [
        lab.real({"bytes": size}, Setup(4), Load(seconds, warm_up_for(seconds), size))
        for size in sizes
    ]
    lab.take_turns(entrants, lab.repeats())


def draw(record: Record, figure: Figure) -> None:
    requests, volume = plots.panels(figure, 2)
    plots.line(requests, record.points, "bytes", "requests_per_second")
    plots.line(volume, record.points, "bytes", "megabytes_per_second")
    plots.logarithmic(requests)
    plots.from_zero(volume)
    sizes = [int(size) for size in distinct(record.points, "bytes")]
    for axes in (requests, volume):
        axes.set_xscale("symlog", linthresh=16, linscale=0.6)
        axes.set_xticks(
            sizes, [f"{size // KIB} Ki" if size >= KIB else f"{size}" for size in sizes]
        )
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set(xlabel="Request size (bytes)", xlim=(-4, 1.5 * max(sizes)))


EXPERIMENT = Experiment(
    "size-curve",
    "Throughput against request size: noop, n = 4",
    measure,
    draw,
    ("requests_per_second", "megabytes_per_second", "p50_ms", "p99_ms", "memory_mib"),
)
