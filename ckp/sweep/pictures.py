"""A sweep's charts: the paper's comparison, quality against time, and performance profiles."""

import io
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ckp.base.errors import import_extra
from ckp.base.grid import Floats, Ints
from ckp.sweep.standings import GAPS, RATIOS
from ckp.sweep.summary import Row, SweepSummary

PICTURES = ("comparison.png", "quality-time.png", "profile.png")
_MOST_IN_LEGEND = 20


def draw_pictures(summary: SweepSummary) -> Iterator[tuple[str, bytes]]:
    # A bare Figure needs no screen, and leaves a caller's pyplot state alone.
    figures = import_extra("matplotlib.figure", "plot", "Drawing a sweep's pictures")
    charts = [_comparison], [_quality_time], [_value_profile, _time_profile]
    for name, panels in zip(PICTURES, charts, strict=True):
        figure = figures.Figure(figsize=(6 + 3 * len(panels), 4.5), dpi=110, layout="constrained")
        for draw, axes in zip(
            panels, figure.subplots(1, len(panels), squeeze=False)[0], strict=True
        ):
            marks = draw(axes, summary)
            axes.grid(color="#e4e7eb")
            axes.set_axisbelow(True)
            axes.spines[["top", "right"]].set_visible(False)
        # Matplotlib leaves out a label that starts with an underscore.
        labels = [f" {row['method']}" for row in summary.overall[:_MOST_IN_LEGEND]]
        figure.legend(marks[: len(labels)], labels, loc="outside right upper", frameon=False)
        picture = io.BytesIO()
        figure.savefig(picture, format="png")
        yield name, picture.getvalue()


def _series(summary: SweepSummary) -> Iterator[tuple[Row, list[Row], dict[str, str]]]:
    """Yield each method's overall row, its rows by set, and a style that also differs in grey."""
    markers = itertools.cycle("os^DvP*")
    for place, overall in enumerate(summary.overall):
        own = summary.rows[place :: len(summary.overall)]
        yield overall, own, {"color": f"C{place % 10}", "marker": next(markers)}


def _column(rows: list[Row], key: str) -> Floats:
    """Return one figure of each row, with NaN, which is not drawn, where it has none."""
    return np.array([math.nan if row[key] is None else row[key] for row in rows])


def _everywhere(rows: list[Row], key: str) -> bool:
    """Return whether each row with a valid answer has this figure."""
    return all(row[key] is not None for row in rows if row["mean_value"] is not None)


def _comparison(axes: Any, summary: SweepSummary) -> list[Any]:
    relative = _everywhere(summary.rows, "percent_of_z_best")
    key = "percent_of_z_best" if relative else "mean_value"
    marks = []
    for _, own, style in _series(summary):
        names = [row["set"] for row in own]
        marks += axes.plot(names, _column(own, key), lw=1.2, **style)
    if sum(map(len, names)) > 60:
        axes.tick_params(axis="x", labelrotation=30, labelsize=7)
    axes.set(
        title=f"The methods on each set, {summary.rows[0]['instances']:,} instances a set",
        xlabel="set",
        ylabel="mean value, % of z-best" if relative else "mean value",
    )
    return marks


def _quality_time(axes: Any, summary: SweepSummary) -> list[Any]:
    gaps = _everywhere(summary.overall, "gap_percent")
    key = "gap_percent" if gaps else "mean_value"
    marks = []
    for overall, own, style in _series(summary):
        axes.scatter(
            1e6 * _column(own, "mean_seconds"), _column(own, key), 16, alpha=0.4, lw=0, **style
        )
        point = 1e6 * _column([overall], "mean_seconds"), _column([overall], key)
        marks.append(axes.scatter(*point, 110, edgecolors="black", zorder=3, **style))
    times = [row["mean_seconds"] for row in summary.rows if row["mean_seconds"]] or [1]
    axes.set(
        title="Quality against time: each set, and all sets in large",
        xlabel="mean time, µs",
        xscale="log" if max(times) > 100 * min(times) else "linear",
        ylabel="mean gap to the optimum, %" if gaps else "mean value",
    )
    return marks


def _value_profile(axes: Any, summary: SweepSummary) -> list[Any]:
    axes.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    axes.set(title="Within a gap of the best value found", xlabel="gap, %")
    return _profile(axes, summary, GAPS, summary.standings.by_gap, shortest=1)


def _time_profile(axes: Any, summary: SweepSummary) -> list[Any]:
    axes.set_xscale("log")
    axes.set(title="Found that value within a time", xlabel="time, as a multiple of the fastest")
    return _profile(axes, summary, RATIOS, summary.standings.by_ratio, shortest=10)


def _profile(
    axes: Any, summary: SweepSummary, points: Floats, counts: Ints, shortest: float
) -> list[Any]:
    """Draw each method's share of all instances up to each point. A failed one never counts."""
    end = 1.2 * points[counts.any(axis=0)].max(initial=shortest)
    marks = []
    for place, (overall, _, style) in enumerate(_series(summary)):
        shares = 100 * counts[place].cumsum() / overall["instances"]
        spacing = (0.03 * (place % 7), 0.21)
        marks += axes.step(points, shares, where="post", lw=1.4, markevery=spacing, **style)
    axes.set(xlim=(points[0], end), ylim=(-2, 102), ylabel="instances, %")
    axes.xaxis.set_major_formatter("{x:,g}")
    return marks
