"""What a total order costs."""

from dataclasses import replace

from matplotlib.figure import Figure

from bench import plots, workloads
from bench.experiment import Experiment
from bench.lab import Lab
from bench.results import Record


def measure(lab: Lab) -> None:
    lab.note("Four replicas at their peak, in total order and in partitioned order.")
    for app in lab.pick(["kv"], ["kv", "noop"]):
        setup, load = workloads.saturating(4, app, lab.seconds(full=6))
        pair = [
            lab.real({"case": app, "system": one}, replace(setup, settings={"order": one}), load)
            for one in ("total", "partitioned")
        ]
        total, partitioned = lab.take_turns(pair, lab.repeats(1, 3))
        lab.record.compare(total.labels | {"against": "partitioned"}, total, partitioned)


def draw(record: Record, figure: Figure) -> None:
    plots.bars_by_case(figure, record.points)


EXPERIMENT = Experiment("orders", "Total order beside partitioned order", measure, draw)
