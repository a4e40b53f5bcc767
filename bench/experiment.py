"""What each module of bench/experiments provides."""

from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.figure import Figure

from bench.lab import Lab
from bench.results import Record

SPEED = ("requests_per_second", "p50_ms", "p99_ms")


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    measure: Callable[[Lab], None]
    draw: Callable[[Record, Figure], None]
    columns: tuple[str, ...] = SPEED
    # Figures that begin with this get a table of their own, under that title.
    breakdown: tuple[str, str] | None = None
