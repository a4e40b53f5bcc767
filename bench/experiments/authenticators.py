"""Signatures, shares and certificates received for each request."""

from matplotlib.figure import Figure

from bench import plots
from bench.experiment import Experiment
from bench.lab import Lab
from bench.results import Record, distinct, select
from bench.simulator import Simulation

# With its warm-up, half as long again: one of the paper's epochs of 30 s, and its closing.
WHOLE_EPOCH_SECONDS = 20.5


def measure(lab: Lab) -> None:
    lab.note(
        "All figures are simulated, with `--preset paper`. The simulator's usual run ends within"
        " the first epoch, so a second one lasts until that has been closed."
    )
    runs = {"within an epoch": None, "a whole epoch": WHOLE_EPOCH_SECONDS}
    for replicas in lab.sizes([4], [4, 7, 10, 16, 31, 61]):
        entrants = [
            lab.simulated(
                {"replicas": replicas, "run": run}, Simulation(replicas, "paper", {}, seconds)
            )
            for run, seconds in runs.items()
        ]
        lab.take_turns(entrants, lab.repeats())


def draw(record: Record, figure: Figure) -> None:
    (axes,) = plots.panels(figure, 1)
    for run in distinct(record.points, "run"):
        points = select(record.points, run=run)
        plots.line(axes, points, "replicas", "authenticators_over_n", label=str(run).capitalize())
    axes.set_ylabel("Authenticators per request / n, simulated")
    plots.size_axis(axes, record.points)
    plots.from_zero(axes)
    plots.legend(axes)


EXPERIMENT = Experiment(
    "authenticators",
    "Authenticators per request, simulated",
    measure,
    draw,
    ("authenticators", "authenticators_over_n", "epoch_changes"),
)
