"""results.md and the plots, made from the records alone."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from bench.experiment import Experiment
from bench.results import Point, Record, Results
from bench.wording import heading, with_spread

RATIO_HEADINGS = {
    "requests_per_second": "Ratio of requests/s",
    "p50_ms": "Ratio of p50",
    "p99_ms": "Ratio of p99",
}

PREFACE = """# Benchmarks

A figure is the median of its runs, with their lowest and highest in brackets. A ratio is taken
within each turn. [results.json](results.json) has every run, with its settings and commands."""


def write_tables(out: Path, experiments: Sequence[Experiment], results: Results) -> None:
    sections = [_section(one, results[one.name]) for one in experiments if one.name in results]
    (out / "results.md").write_text("\n\n".join([PREFACE, *sections]) + "\n")


def write_plot(out: Path, experiment: Experiment, record: Record) -> None:
    path = out / f"{experiment.name}.png"
    path.unlink(missing_ok=True)
    if not _has_figures(record):
        return
    figure = Figure(layout="constrained")
    experiment.draw(record, figure)
    figure.suptitle(experiment.title, fontweight="bold")
    runs = max(len(point.runs) for point in record.points)
    spread = f"Medians of up to {runs} runs, with their range" if runs > 1 else "One run a point"
    failed = f", {len(record.failures())} failed" if record.failures() else ""
    figure.supxlabel(f"{spread}{failed}. {_origin(record)}", fontsize="x-small", color="dimgrey")
    figure.savefig(path, dpi=110)


def _has_figures(record: Record) -> bool:
    return any(point.summary for point in record.points)


def _origin(record: Record) -> str:
    facts, hardware = record.provenance, record.provenance["hardware"]
    revision = (facts["revision"] or "unknown")[:7] + (" with changes" if facts["dirty"] else "")
    machine = f"{hardware['cores']} cores of {hardware['processor']}"
    return (
        f"{record.suite.capitalize()} suite, revision {revision}, {machine}, {facts['date'][:10]}."
    )


def _section(experiment: Experiment, record: Record) -> str:
    parts = [f"## {experiment.title} (`{experiment.name}`)", _origin(record), *record.notes]
    if record.skipped:
        parts.append(f"Skipped: {record.skipped}.")
    if record.points:
        parts.append(_table(record.points, {name: heading(name) for name in experiment.columns}))
    if record.ratios:
        parts.append(_table(record.ratios, RATIO_HEADINGS))
    if experiment.breakdown and _has_figures(record):
        prefix, title = experiment.breakdown
        names = {name for one in record.points for name in one.summary if name.startswith(prefix)}
        parts += [title, _table(record.points, {name: heading(name) for name in sorted(names)})]
    if record.failures():
        parts.append("\n".join(f"- Failed: {failure}" for failure in record.failures()))
    if _has_figures(record):
        parts.append(f"![{experiment.title}]({experiment.name}.png)")
    return "\n\n".join(parts)


def _table(points: list[Point], columns: dict[str, str]) -> str:
    labels = list(dict.fromkeys(name for point in points for name in point.labels))
    rows = [
        [*(name.capitalize() for name in labels), *columns.values()],
        ["---"] * len(labels) + ["---:"] * len(columns),
    ]
    for point in points:
        cells = [str(point.labels.get(name, "")).replace("|", r"\|") for name in labels]
        absent = "" if point.summary else "failed"
        for name in columns:
            cells.append(with_spread(point.summary[name]) if name in point.summary else absent)
        rows.append(cells)
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
