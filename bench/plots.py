"""The marks that all plots share. A mark is a median, and its whiskers reach the extremes."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from bench.results import Point, distinct, select
from bench.spread import Spread
from bench.wording import heading, rounded

PANEL_INCHES = (4.8, 3.7)
PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")


def panels(figure: Figure, columns: int, rows: int = 1) -> list[Axes]:
    figure.set_size_inches(max(8, PANEL_INCHES[0] * columns), PANEL_INCHES[1] * rows + 0.7)
    made = [figure.add_subplot(rows, columns, place + 1) for place in range(rows * columns)]
    for axes in made:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
        axes.set_axisbelow(True)
    return made


def _whiskers(spreads: Sequence[Spread]) -> list[list[float]]:
    return [[one.median - one.min for one in spreads], [one.max - one.median for one in spreads]]


def line(axes: Axes, points: list[Point], x: str, y: str, **style: Any) -> None:
    """Draws the figure `y` against the label `x`."""
    measured = [point for point in points if y in point.summary]
    measured.sort(key=lambda point: point.labels[x])
    spreads = [point.summary[y] for point in measured]
    places = [float(point.labels[x]) for point in measured]
    style = {"marker": "o", "markersize": 4, "capsize": 3, **style}
    if measured:
        axes.errorbar(places, [one.median for one in spreads], _whiskers(spreads), **style)
    axes.set_ylabel(heading(y))


def lines_by_size(axes: Axes, points: list[Point], label: str, y: str, name: str = "{}") -> None:
    """A line against the number of replicas for each value of the label, on logarithmic axes."""
    for value in distinct(points, label):
        line(axes, select(points, **{label: value}), "replicas", y, label=name.format(value))
    size_axis(axes, points)
    logarithmic(axes)
    legend(axes)


def bars(axes: Axes, named: Sequence[tuple[str, Point]], y: str, colours: Sequence[str]) -> None:
    for place, ((_, point), colour) in enumerate(zip(named, colours, strict=True)):
        spread = point.summary.get(y)
        if spread:
            axes.barh(place, spread.median, 0.6, xerr=_whiskers([spread]), color=colour, capsize=3)
        text, end = (rounded(spread.median), spread.max) if spread else ("failed", 0)
        axes.annotate(text, (end, place), (5, 0), textcoords="offset points", va="center")
    axes.set_yticks(range(len(named)), [name for name, _ in named])
    axes.set_ylim(len(named) - 0.4, -0.6)
    axes.set_xlim(0, 1.2 * axes.get_xlim()[1])
    axes.set_xlabel(heading(y))
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter(PLAIN)
    axes.grid(False, axis="y")


def mark_places(axes: Axes, places: Sequence[float], name: str) -> None:
    """A logarithmic x axis with a tick at each place."""
    axes.set_xscale("log")
    axes.set_xticks(places)
    axes.xaxis.set_major_formatter(PLAIN)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(min(places) / 1.15, max(places) * 1.15)
    axes.set_xlabel(name)


def size_axis(axes: Axes, points: list[Point]) -> None:
    mark_places(axes, [int(size) for size in distinct(points, "replicas")], "Replicas (n)")


def logarithmic(axes: Axes) -> None:
    if not axes.has_data():
        return
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    axes.set_ylim(low / 1.5, high * 1.5)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    axes.yaxis.set_major_formatter(PLAIN)
    axes.yaxis.set_minor_locator(NullLocator())


def from_zero(axes: Axes) -> None:
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    axes.yaxis.set_major_formatter(PLAIN)


def legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small")


def latency_by_throughput(axes: Axes, points: list[Point]) -> None:
    """A curve for each system, which is what precedes the first comma of a point's label."""
    curves: dict[str, list[Point]] = {}
    measured = [point for point in points if point.summary]
    for point in sorted(measured, key=lambda one: one.median("requests_per_second")):
        curves.setdefault(str(point.labels["system"]).split(",")[0], []).append(point)
    for system in sorted(curves, key=lambda name: (name != "fnf", name)):
        rates, waits = (
            [point.summary[name] for point in curves[system]]
            for name in ("requests_per_second", "p50_ms")
        )
        places = [[one.median for one in spreads] for spreads in (rates, waits)]
        style: dict[str, Any] = {"marker": "o", "markersize": 4, "elinewidth": 0.7, "label": system}
        axes.errorbar(places[0], places[1], _whiskers(waits), _whiskers(rates), **style)
    if curves:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(PLAIN)
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlabel=heading("requests_per_second"), ylabel=heading("p50_ms"))
    logarithmic(axes)
    legend(axes)


def bars_by_case(figure: Figure, points: list[Point]) -> None:
    """One row for each case, with the rate and the latency of each system."""
    cases = distinct(points, "case")
    grid = panels(figure, 2, len(cases))
    figure.set_size_inches(10, 1 + 0.7 * len(cases) + 0.3 * len(points))
    for case, speed, wait in zip(cases, grid[::2], grid[1::2], strict=True):
        chosen = select(points, case=case)
        named = [(str(point.labels["system"]), point) for point in chosen]
        colours = ["silver" if point.settings.get("peer") else "C0" for point in chosen]
        bars(speed, named, "requests_per_second", colours)
        bars(wait, named, "p50_ms", colours)
        speed.set_title(str(case), loc="left", fontsize="medium", fontweight="bold")
        wait.tick_params(labelleft=False)
