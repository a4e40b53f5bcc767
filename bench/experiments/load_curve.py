"""Latency and throughput against the load that is offered, through overload."""

import dataclasses

from matplotlib.figure import Figure

from bench import plots, workloads
from bench.experiment import SPEED, Experiment
from bench.failure import Failure
from bench.lab import Lab
from bench.results import Labels, Record, select

OFFERED = "offered/s"


def measure(lab: Lab) -> None:
    lab.note(
        "`kv` at n = 4, with 128-byte values. The peak is that of a closed loop, run before and"
        " after the other points. Latency counts from when a request was due. In overload, what"
        " the client's window has no room for goes unsent, and latency grows as the run goes on."
        " Last, the closed loop takes turns with twice its higher peak."
    )
    setup, load = workloads.saturating(4, "kv", lab.seconds(full=6))
    closed = lab.real({"loop": "closed"}, setup, load, poll=True)
    (peak,) = lab.take_turns([closed], 1)
    if not peak.summary:
        raise Failure("there is no peak to start from")
    first_peak = peak.summary["requests_per_second"].median
    entrants = []
    for share in lab.pick([0.1, 0.5, 0.9, 2], [0.1, 0.25, 0.5, 0.7, 0.85, 1, 1.25, 1.5, 2]):
        rate = max(1, round(share * first_peak))
        labels: Labels = {"loop": "open", "times the first peak": share, OFFERED: rate}
        entrants.append(lab.real(labels, setup, dataclasses.replace(load, rate=rate), poll=True))
    points = lab.take_turns(entrants, lab.repeats())
    lab.run_once(closed)
    for point in points:
        lab.record.compare_medians(point.labels | {"against": "closed loop"}, point, peak)

    highest = peak.summary["requests_per_second"].max
    rate = round(2 * highest)
    overload = dataclasses.replace(load, rate=rate)
    pair = [
        lab.real({"loop": "closed, in turns"}, setup, load, poll=True),
        lab.real({"loop": "open, in turns", OFFERED: rate}, setup, overload, poll=True),
    ]
    usual, overloaded = lab.take_turns(pair, lab.repeats(full=5))
    lab.record.compare(overloaded.labels | {"against": "closed loop"}, overloaded, usual)


def draw(record: Record, figure: Figure) -> None:
    speed, wait, memory = plots.panels(figure, 3)
    points = select(record.points, loop="open")
    peak = record.points[0].summary["requests_per_second"]
    plots.line(speed, points, OFFERED, "requests_per_second", label="Achieved")
    speed.plot([0, peak.max], [0, peak.max], ":", color="grey", label="Offered")
    speed.axhspan(peak.min, peak.max, color="C2", alpha=0.2, label="Closed-loop peak")
    for name in ("p50", "p99"):
        plots.line(wait, points, OFFERED, f"{name}_ms", label=name)
    wait.set_ylabel("Latency (ms)")
    plots.line(memory, points, OFFERED, "memory_mib")
    benched = [one for one in points if one.summary and one.summary["benched"].max > 0]
    style = {"color": "C3", "linestyle": "", "marker": "X", "markersize": 10}
    plots.line(memory, benched, OFFERED, "memory_mib", label="A leader was benched", **style)
    plots.from_zero(speed)
    plots.logarithmic(wait)
    plots.from_zero(memory)
    for axes in (speed, wait, memory):
        axes.set(xlabel="Offered load (requests/s)", xlim=(0, None))
        axes.locator_params(axis="x", nbins=5)
        axes.xaxis.set_major_formatter(plots.PLAIN)
        plots.legend(axes)


EXPERIMENT = Experiment(
    "load-curve",
    "Latency against offered load: kv, n = 4",
    measure,
    draw,
    (*SPEED, "memory_mib", "benched", "errors", "unsent"),
)
