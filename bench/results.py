"""What was measured, in the shape that results.json has."""

import dataclasses
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bench.failure import BadInput
from bench.spread import Figures, Spread, divide, summarise

FORMAT = 1

Label = str | int | float
Labels = dict[str, Label]


@dataclass
class Run:
    commands: list[str] = field(default_factory=list)
    figures: Figures = field(default_factory=dict)
    series: dict[str, list[float]] = field(default_factory=dict)
    failure: str | None = None


@dataclass
class Point:
    """One set-up and its runs, or the ratio of two."""

    labels: Labels
    settings: dict[str, Any] = field(default_factory=dict)
    summary: dict[str, Spread] = field(default_factory=dict)
    runs: list[Run] = field(default_factory=list)

    def add(self, run: Run) -> None:
        self.runs.append(run)
        self.summary = summarise([run.figures for run in self.runs if not run.failure])

    def failures(self) -> list[str]:
        return [run.failure for run in self.runs if run.failure]

    def median(self, figure: str) -> float:
        return self.summary[figure].median

    def name(self) -> str:
        return ", ".join(f"{name} {value}" for name, value in self.labels.items())


@dataclass
class Record:
    """One experiment."""

    suite: str
    provenance: dict[str, Any]
    elapsed_seconds: float = 0
    notes: list[str] = field(default_factory=list)
    skipped: str | None = None
    failure: str | None = None
    points: list[Point] = field(default_factory=list)
    ratios: list[Point] = field(default_factory=list)

    def compare(self, labels: Labels, above: Point, below: Point) -> None:
        """Divides turn by turn, so that the host's drift cancels."""
        turns = [
            divide(one.figures, other.figures, ("requests_per_second", "p50_ms", "p99_ms"))
            for one, other in zip(above.runs, below.runs, strict=False)
            if not one.failure and not other.failure
        ]
        self.ratios.append(Point(labels, summary=summarise(turns)))

    def compare_medians(self, labels: Labels, above: Point, below: Point) -> None:
        """Of throughput only, for points that did not take turns."""
        medians = [
            {name: one.summary[name].median for name in one.summary} for one in (above, below)
        ]
        ratio = divide(medians[0], medians[1], ("requests_per_second",))
        self.ratios.append(Point(labels, summary=summarise([ratio])))

    def failures(self) -> list[str]:
        found = [f"{point.name()}: {cause}" for point in self.points for cause in point.failures()]
        return [*found, self.failure] if self.failure else found


Results = dict[str, Record]


def select(points: list[Point], **labels: Label) -> list[Point]:
    return [point for point in points if labels.items() <= point.labels.items()]


def distinct(points: list[Point], label: str) -> list[Label]:
    return list(dict.fromkeys(point.labels[label] for point in points))


def merge(results: Results, name: str, record: Record) -> Results:
    """A new record replaces the old one, unless it was skipped."""
    if record.skipped and name in results and not results[name].skipped:
        return results
    return {**results, name: record}


def save(path: Path, results: Results) -> None:
    experiments = {name: dataclasses.asdict(record) for name, record in results.items()}
    draft = path.with_suffix(".new")
    draft.write_text(json.dumps({"format": FORMAT, "experiments": experiments}, indent=1) + "\n")
    draft.replace(path)


def load(path: Path) -> Results:
    if not path.exists():
        return {}
    try:
        whole = json.loads(path.read_text())
        if whole["format"] != FORMAT:
            raise ValueError(f"it has format {whole['format']}, not {FORMAT}")
        return {name: _record(fields) for name, fields in whole["experiments"].items()}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise BadInput(f"cannot read {path}: {error}. Move it, or pick another --out") from error


def _record(fields: dict[str, Any]) -> Record:
    lists = {name: [_point(point) for point in fields[name]] for name in ("points", "ratios")}
    return Record(**{**fields, **lists})


def _point(fields: dict[str, Any]) -> Point:
    summary = {name: Spread(**spread) for name, spread in fields["summary"].items()}
    runs = [Run(**run) for run in fields["runs"]]
    return Point(fields["labels"], fields["settings"], summary, runs)
