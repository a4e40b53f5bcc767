"""What a few repeats allow one to say."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

Figures = dict[str, float]


@dataclass(frozen=True)
class Spread:
    median: float
    min: float
    max: float

    @staticmethod
    def of(values: Sequence[float]) -> "Spread":
        return Spread(statistics.median(values), min(values), max(values))


def summarise(runs: Sequence[Mapping[str, float]]) -> dict[str, Spread]:
    """The spread of each figure, over the runs that have it."""
    names = dict.fromkeys(name for run in runs for name in run)
    return {name: Spread.of([run[name] for run in runs if name in run]) for name in names}


def divide(above: Mapping[str, float], below: Mapping[str, float], names: Sequence[str]) -> Figures:
    return {name: above[name] / below[name] for name in names if name in above and below.get(name)}
