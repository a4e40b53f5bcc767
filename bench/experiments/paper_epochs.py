"""Throughput second by second, across changes of epoch."""

import dataclasses
import math

from matplotlib.figure import Figure

from bench import plots, workloads
from bench.experiment import SPEED, Experiment
from bench.lab import Lab
from bench.results import Record

EPOCHS = 5
PAPER_EPOCH_MS = 30_000
EPOCH_MS_MIN = 100


def measure(lab: Lab) -> None:
    seconds = math.ceil(lab.seconds(quick=15, full=EPOCHS * PAPER_EPOCH_MS / 1000))
    epoch_ms = max(EPOCH_MS_MIN, 1000 * seconds // EPOCHS)
    lab.note("`--preset paper` at n = 4, and eight clients with four requests each.")
    if epoch_ms != PAPER_EPOCH_MS:
        lab.note(f"Epochs last {epoch_ms / 1000:g} s here, and 30 s in the paper.")
    setup, load = workloads.paper(4, 8, {"epoch_timeout_ms": epoch_ms}, seconds)
    load = dataclasses.replace(load, warm_up=0)
    lab.take_turns(
        [lab.real({"epoch (s)": epoch_ms / 1000}, setup, load, poll=True)], lab.repeats()
    )


def draw(record: Record, figure: Figure) -> None:
    (axes,) = plots.panels(figure, 1)
    (point,) = record.points
    for number, run in enumerate(run for run in point.runs if not run.failure):
        rates, colour = run.series["per_second"], f"C{number % 10}"
        axes.stairs(rates, baseline=None, color=colour, linewidth=1.5, label=f"Run {number + 1}")
        for count, when in enumerate(run.series["epoch_change_seconds"]):
            name = "Epoch change, to within 0.3 s" if number == count == 0 else None
            axes.axvline(when, color=colour, linestyle=":", label=name)
    epoch_ms = point.settings["settings"]["epoch_timeout_ms"]
    remark = "" if epoch_ms == PAPER_EPOCH_MS else ", not the paper's 30 s"
    axes.set_title(f"n = 4, one request a batch, epochs of {epoch_ms / 1000:g} s{remark}")
    axes.set(xlabel="Time (s)", ylabel="Requests/s")
    plots.from_zero(axes)
    plots.legend(axes)


EXPERIMENT = Experiment(
    "paper-epochs",
    "The paper's five epochs",
    measure,
    draw,
    (*SPEED, "epoch_changes", "longest_pause_ms"),
)
