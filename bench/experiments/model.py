"""The simulator's figures for a machine per replica."""

from matplotlib.figure import Figure

from bench import links, plots
from bench.cluster import LEADERS, Settings
from bench.experiment import Experiment
from bench.lab import Lab
from bench.results import Labels, Record, distinct, select
from bench.simulator import Simulation

LATENCIES_MS = {"local": 0.2, "wide-area": 25}
SIGNATURES, LINKS = "signatures", "links"
FAST_MEGABITS = 10_000
SLOW_MEGABITS = 20
# The simulator holds every replica's journal in memory: over 14 GB at n = 61 on such links.
LINKS_REPLICAS_MAX = 31
TITLES = {
    SIGNATURES: "Signatures as the limit: one request a batch",
    LINKS: f"Links as the limit: {SLOW_MEGABITS} Mbit/s, 1 KiB requests",
}


def measure(lab: Lab) -> None:
    lab.note(
        "All figures are simulated, with one core for each replica, and no change of epoch. One"
        f" way, local links take {LATENCIES_MS['local']} ms and wide-area links"
        f" {LATENCIES_MS['wide-area']} ms. With signatures as the limit: `--preset paper` at"
        f" {FAST_MEGABITS // 1000} Gbit/s. With links as the limit: 1 KiB requests in batches of up"
        f" to {links.BATCH_REQUESTS}, at {SLOW_MEGABITS} Mbit/s, up to"
        f" n = {LINKS_REPLICAS_MAX}. Where no core or link is near 100% busy, round trips are the"
        " limit."
    )
    for replicas in lab.sizes([4, 7], [4, 7, 16, 31, 61, 100]):
        for limit in TITLES if replicas <= LINKS_REPLICAS_MAX else [SIGNATURES]:
            for network, latency_ms in LATENCIES_MS.items():
                labels: Labels = {"replicas": replicas, "limit": limit, "network": network}
                entrants = [
                    lab.simulated(
                        labels | {"leaders": name},
                        _simulation(replicas, limit, leaders, latency_ms),
                    )
                    for name, leaders in LEADERS.items()
                ]
                every, one = lab.take_turns(entrants, lab.repeats())
                lab.record.compare(labels | {"leaders": "all against one"}, every, one)


def _simulation(replicas: int, limit: str, leaders: int, latency_ms: float) -> Simulation:
    if limit == LINKS:
        return links.Uplinks(replicas, SLOW_MEGABITS).simulation(leaders, 24, latency_ms)
    settings: Settings = {"leaders": leaders, "progress_timeout_ms": 600_000} | links.ONE_EPOCH
    seconds = max(2, replicas / 10)
    return Simulation(replicas, "paper", settings, seconds, FAST_MEGABITS, latency_ms)


def draw(record: Record, figure: Figure) -> None:
    panels = plots.panels(figure, 2, 2)
    sizes = [int(size) for size in distinct(record.points, "replicas")]
    for limit, speed, gain in zip(TITLES, panels[:2], panels[2:], strict=True):
        for network, dashes in zip(LATENCIES_MS, ("-", "--"), strict=True):
            for number, leaders in enumerate(LEADERS):
                points = select(record.points, limit=limit, network=network, leaders=leaders)
                style = {"label": f"Leaders: {leaders}, {network}", "color": f"C{number}"}
                plots.line(speed, points, "replicas", "requests_per_second", ls=dashes, **style)
            ratios = select(record.ratios, limit=limit, network=network)
            style = {"label": network.capitalize(), "color": "C2"}
            plots.line(gain, ratios, "replicas", "requests_per_second", ls=dashes, **style)
        gain.plot(sizes, sizes, ":", color="grey", label="n")
        speed.set(title=TITLES[limit], ylabel="Requests/s, simulated")
        gain.set_ylabel("Speed-up over one leader, simulated")
    for axes in panels:
        plots.size_axis(axes, record.points)
        plots.logarithmic(axes)
        plots.legend(axes)


EXPERIMENT = Experiment(
    "model",
    "A machine for each replica, simulated",
    measure,
    draw,
    ("requests_per_second", "bottleneck_percent"),
)
