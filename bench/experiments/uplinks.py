"""What parallel leaders buy when each replica has a limit of its own."""

import math

from matplotlib.figure import Figure

from bench import links, plots
from bench.cluster import LEADERS, Setup
from bench.experiment import Experiment
from bench.lab import Entrant, Lab
from bench.load import Load
from bench.network import require_namespaces
from bench.results import Labels, Record, distinct, select

STYLES = {"real": {}, "simulated": {"linestyle": "--", "marker": "x", "markersize": 8}}


def measure(lab: Lab) -> None:
    require_namespaces(lab.options.out)
    megabits = lab.options.uplink_megabits
    lab.note(
        f"Each replica has a network namespace, and `tc tbf` caps its uplink at {megabits} Mbit/s."
        f" `noop` requests of 1 KiB, in batches of up to {links.BATCH_REQUESTS}, with"
        f" {links.OUTSTANDING_PER_LEADER} outstanding for each leader. The progress timeout is"
        " eight times their expected wait, and no epoch ends during a run. The simulator also caps"
        " downlinks, and offers a single leader n times that load, so compare only its throughput."
    )
    for replicas in lab.sizes([4], [4, 7, 16]):
        uplinks = links.Uplinks(replicas, megabits)
        real = lab.take_turns([_real(lab, uplinks, name) for name in LEADERS], lab.repeats(1, 3))
        simulated = lab.take_turns([_simulated(lab, uplinks, name) for name in LEADERS], 1)
        for kind, pair in (("real", real), ("simulated", simulated)):
            lab.record.compare(_labels(uplinks, "all against one", kind), *pair)
        for name, modelled, measured in zip(LEADERS, simulated, real, strict=True):
            labels = _labels(uplinks, name, "simulated against real")
            lab.record.compare_medians(labels, modelled, measured)


def _labels(uplinks: links.Uplinks, leaders: str, kind: str) -> Labels:
    return {"replicas": uplinks.replicas, "leaders": leaders, "kind": kind}


def _real(lab: Lab, uplinks: links.Uplinks, leaders: str) -> Entrant:
    wait = uplinks.seconds_to_send(links.OUTSTANDING_PER_LEADER)
    settings = uplinks.settings(LEADERS[leaders], wait)
    setup = Setup(uplinks.replicas, settings=settings, uplink_megabits=uplinks.megabits)
    load = Load(
        seconds=lab.seconds(quick=4, full=10),
        warm_up=math.ceil(2 * wait),
        payload=links.PAYLOAD,
        outstanding=links.OUTSTANDING_PER_LEADER * (LEADERS[leaders] or uplinks.replicas),
        timeout=max(60, math.ceil(20 * wait)),
    )
    return lab.real(_labels(uplinks, leaders, "real"), setup, load)


def _simulated(lab: Lab, uplinks: links.Uplinks, leaders: str) -> Entrant:
    simulation = uplinks.simulation(LEADERS[leaders], batches=40)
    return lab.simulated(_labels(uplinks, leaders, "simulated"), simulation)


def draw(record: Record, figure: Figure) -> None:
    speed, gain = plots.panels(figure, 2)
    for kind, style in STYLES.items():
        for number, leaders in enumerate(LEADERS):
            points = select(record.points, kind=kind, leaders=leaders)
            named = {"label": f"Leaders: {leaders}, {kind}", "color": f"C{number}"}
            plots.line(speed, points, "replicas", "requests_per_second", **style, **named)
        ratios = select(record.ratios, kind=kind)
        named = {"label": kind.capitalize(), "color": "C2"}
        plots.line(gain, ratios, "replicas", "requests_per_second", **style, **named)
    sizes = [int(size) for size in distinct(record.points, "replicas")]
    gain.plot(sizes, sizes, ":", color="grey", label="n")
    gain.set_ylabel("Speed-up over one leader (times)")
    speed.set_title(f"{record.points[0].settings['uplink_megabits']} Mbit/s each, 1 KiB requests")
    for axes in (speed, gain):
        axes.set(xticks=sizes, xlabel="Replicas (n)")
        plots.from_zero(axes)
        plots.legend(axes)


EXPERIMENT = Experiment(
    "uplinks",
    "Parallel leaders on capped uplinks",
    measure,
    draw,
    ("requests_per_second", "p50_ms", "uplink_percent", "idle_percent", "bottleneck_percent"),
)
