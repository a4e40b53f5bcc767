"""Signatures, shares and certificates received for each request."""

from matplotlib.figure import Figure

from bench import plots
from bench.experiment import Experiment
from bench.lab import Lab
from bench.results import Record, distinct, select
from bench.simulator import Simulation

TARGET = 7.5


def measure(lab: Lab) -> None:
    lab.note(
        "All figures are simulated, with `--preset paper`. The simulator's usual sample is shorter"
        " than one of the paper's epochs, so a second run has epochs short enough for their changes"
        " to be counted, far more often than the paper has them."
    )
    for replicas in lab.sizes([4, 10], [4, 7, 10, 16, 31, 61]):
        # A request waits longer among more replicas, and an epoch should outlast that.
        epoch_ms = max(500, 40 * replicas)
        short = Simulation(replicas, "paper", {"epoch_timeout_ms": epoch_ms}, 3 * epoch_ms / 1000)
        entrants = [
            lab.simulated({"replicas": replicas, "epochs": "30 s"}, Simulation(replicas, "paper")),
            lab.simulated({"replicas": replicas, "epochs": "short"}, short),
        ]
        lab.take_turns(entrants, lab.repeats())


def draw(record: Record, figure: Figure) -> None:
    (axes,) = plots.panels(figure, 1)
    for epochs in distinct(record.points, "epochs"):
        points = select(record.points, epochs=epochs)
        plots.line(axes, points, "replicas", "authenticators_over_n", label=f"Epochs: {epochs}")
    plots.guide(axes, TARGET, f"Target: at most {TARGET}")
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
