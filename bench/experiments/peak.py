"""Peak throughput, and where the replicas' processor time goes."""

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench import plots
from bench.experiment import SPEED, Experiment
from bench.lab import Lab
from bench.results import Point, Record
from bench.usage import PROTOCOL_THREAD, THREAD_PREFIX
from bench.wording import heading
from bench.workloads import PAYLOADS, saturating


def measure(lab: Lab) -> None:
    lab.note("Default settings. `noop` has 8-byte requests, and `kv` writes 128-byte values.")
    seconds = lab.seconds(full=10)
    entrants = [
        lab.real({"replicas": replicas, "app": app}, *saturating(replicas, app, seconds))
        for replicas in lab.sizes([4, 7], [4, 7, 16])
        for app in PAYLOADS
    ]
    lab.take_turns(entrants, lab.repeats(2, 3))


def draw(record: Record, figure: Figure) -> None:
    speed, cost, threads = plots.panels(figure, 3)
    named = [(f"{one.labels['app']}, n = {one.labels['replicas']}", one) for one in record.points]
    colours = ["C0" if point.labels["app"] == "noop" else "C1" for point in record.points]
    plots.bars(speed, named, "requests_per_second", colours)
    plots.bars(cost, named, "replica_cpu_us_per_request", colours)
    _draw_threads(threads, named)


def _draw_threads(axes: Axes, named: list[tuple[str, Point]]) -> None:
    first = THREAD_PREFIX + PROTOCOL_THREAD
    found = {name for _, point in named for name in point.summary if name.startswith(THREAD_PREFIX)}
    left = [0.0] * len(named)
    for number, thread in enumerate(sorted(found, key=lambda name: (name != first, name))):
        shares = [one.summary[thread].median if thread in one.summary else 0 for _, one in named]
        colour = colormaps["Set2" if number < 8 else "Dark2"](number % 8)
        axes.barh(range(len(named)), shares, 0.6, left, color=colour, label=heading(thread))
        left = [before + share for before, share in zip(left, shares, strict=True)]
    axes.set_yticks(range(len(named)), [name for name, _ in named])
    axes.set(xlim=(0, 100), ylim=(len(named) - 0.4, -0.6), xlabel="Share of replicas' CPU (%)")
    axes.grid(False)
    if found:
        axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), title="Stage")


EXPERIMENT = Experiment(
    "peak",
    "Peak throughput",
    measure,
    draw,
    (
        *SPEED,
        "cpu_us_per_request",
        "replica_cpu_us_per_request",
        "protocol_percent",
        "memory_mib",
        "idle_percent",
        "stolen_percent",
    ),
    (THREAD_PREFIX, "Each stage's share of the replicas' CPU time, in percent:"),
)
