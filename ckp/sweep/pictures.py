"""A sweep's charts: gaps by set, quality against time, time against size, and profiles."""

import io
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ckp.base.errors import import_extra
from ckp.base.grid import Floats
from ckp.sweep.standings import GAPS, RATIOS
from ckp.sweep.statistics import mean_and_margin
from ckp.sweep.summary import Row, SweepSummary, has_everywhere

_CHARTS = ("comparison", "quality-time", "time-size", "profile")
# With no date in it, the same chart gives the same file.
_FORMATS: dict[str, Any] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
PICTURES = tuple(f"{chart}.{suffix}" for chart in _CHARTS for suffix in _FORMATS)
_MOST_IN_LEGEND = 20
_STYLE: Any = {
    "font.size": 9,
    "pdf.fonttype": 42,  # many publishers refuse the default, Type 3
    "svg.hashsalt": "ckp",
    "text.parse_math": False,
}
_INCHES = 6.5, 3.4  # a page's width of text
_GAP_LABEL = "mean gap to the optimum (%)"


def draw_pictures(summary: SweepSummary) -> list[tuple[str, bytes]]:
    # A bare Figure needs no screen, and leaves a caller's pyplot state alone.
    figures = import_extra("matplotlib.figure", "plot", "Drawing a sweep's pictures")
    import matplotlib

    charts = [_comparison], [_quality_time], [_time_size], [_value_profile, _time_profile]
    # Matplotlib leaves out a label that starts with an underscore.
    labels, files = [f" {row['method']}" for row in summary.overall[:_MOST_IN_LEGEND]], []
    columns = min(max(90 // (max(map(len, labels)) + 1), 1), 5)
    with matplotlib.rc_context(_STYLE):
        for name, panels in zip(_CHARTS, charts, strict=True):
            figure = figures.Figure(figsize=_INCHES, dpi=150, layout="constrained")
            row = figure.subplots(1, len(panels), squeeze=False)[0]
            for draw, axes in zip(panels, row, strict=True):
                marks = draw(axes, summary)[: len(labels)]
                axes.grid(color="#e4e7eb", axis="y" if draw is _comparison else "both")
                axes.set_axisbelow(True)
                axes.spines[["top", "right"]].set_visible(False)
            spacing = {"columnspacing": 1.2, "handletextpad": 0.1, "frameon": False}
            figure.legend(marks, labels, loc="outside upper center", ncols=columns, **spacing)
            for suffix, metadata in _FORMATS.items():
                figure.savefig(picture := io.BytesIO(), format=suffix, metadata=metadata)
                figure.set_layout_engine("none")
                files.append((f"{name}.{suffix}", picture.getvalue()))
    return files


def _series(summary: SweepSummary) -> Iterator[tuple[Row, list[Row], dict[str, str]]]:
    """Yield each method's overall row, its rows by set, and a style that also differs in grey."""
    markers = itertools.cycle("os^DvP*")
    for place, overall in enumerate(summary.overall):
        own = summary.rows[place :: len(summary.overall)]
        yield overall, own, {"color": f"C{place % 10}", "marker": next(markers)}


def _column(rows: list[Row], key: str) -> Floats:
    """Return one figure of each row, with NaN, which is not drawn, where it has none."""
    return np.array([math.nan if row.get(key) is None else row[key] for row in rows])


def _points(axes: Any, x: Floats, rows: list[Row], key: str, **style: Any) -> Any:
    """Draw a figure of each row, with its interval where it has one, and no line between them."""
    y = _column(rows, key)
    margins = np.abs([y - _column(rows, f"{key}_low"), _column(rows, f"{key}_high") - y])
    return axes.errorbar(x, y, np.nan_to_num(margins), ls="", elinewidth=0.8, **style)[0]


def _logarithmic(axes: Any, name: str) -> None:
    """Give an axis a scale of powers of ten, with plain numbers on it."""
    from matplotlib import ticker

    axes.set(**{f"{name}scale": "log"})
    axis = getattr(axes, f"{name}axis")
    low, high = axis.get_view_interval()
    steps = (1,) if high > 300 * low else (1, 2, 5) if high > 5 * low else None
    axis.set_major_locator(ticker.LogLocator(subs=steps) if steps else ticker.AutoLocator())
    axis.set_major_formatter("{x:,.10g}")
    axis.set_minor_formatter(ticker.NullFormatter())


def _comparison(axes: Any, summary: SweepSummary) -> list[Any]:
    labels = {"gap_percent": _GAP_LABEL, "percent_of_z_best": "mean value (% of z-best)"}
    key = next((key for key in labels if has_everywhere(summary.rows, key)), "mean_value")
    marks, count = [], len(summary.overall)
    for place, (_, own, style) in enumerate(_series(summary)):
        x = np.arange(len(own)) + 0.8 * (place + 0.5) / count - 0.4
        marks.append(_points(axes, x, own, key, markersize=3.5, **style))
    names = [row["set"] for row in own]
    axes.set_xticks(range(len(names)), names, rotation=30 * (sum(map(len, names)) > 60))
    for place in range(1, len(names), 2):
        axes.axvspan(place - 0.5, place + 0.5, color="#f3f4f6", lw=0, zorder=0)
    axes.set(
        xlim=(-0.5, len(names) - 0.5),
        xlabel=f"set, of {own[0]['instances']:,} instances each",
        ylabel=labels.get(key, "mean value"),
    )
    return marks


def _quality_time(axes: Any, summary: SweepSummary) -> list[Any]:
    gaps = has_everywhere(summary.overall, "gap_percent")
    key, marks = "gap_percent" if gaps else "mean_value", []
    for overall, own, style in _series(summary):
        axes.scatter(
            1e3 * _column(own, "mean_seconds"), _column(own, key), 12, alpha=0.4, lw=0, **style
        )
        x = 1e3 * _column([overall], "mean_seconds")
        marks.append(_points(axes, x, [overall], key, ms=7, mec="black", zorder=3, **style))
    if any(row["mean_seconds"] for row in summary.overall):
        _logarithmic(axes, "x")
    axes.set(
        xlabel="mean time (ms); small marks are sets", ylabel=_GAP_LABEL if gaps else "mean value"
    )
    return marks


def _time_size(axes: Any, summary: SweepSummary) -> list[Any]:
    marks, by_size = [], summary.standings.by_size
    for (_, _, style), sums in zip(_series(summary), by_size, strict=True):
        counts, items, logs, squares = sums[:, sums[1] > 0]
        means, margins = np.reshape(list(map(mean_and_margin, logs, squares, counts)), (-1, 2)).T
        # With so few instances, an interval would take up the chart.
        margins, sizes = np.where(counts < 5, math.nan, margins), items / counts
        ends = (1e3 * np.exp(means + sign * margins) for sign in (-1, 1))
        axes.fill_between(sizes, *ends, color=style["color"], alpha=0.2, lw=0)
        marks += axes.plot(sizes, 1e3 * np.exp(means), lw=1.2, markersize=3.5, **style)
    for name in "xy" * bool(by_size[:, 1].any()):
        _logarithmic(axes, name)
    axes.set(xlabel="items", ylabel="time (ms), geometric mean")
    return marks


def _value_profile(axes: Any, summary: SweepSummary) -> list[Any]:
    axes.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.set(xlabel="gap to the best value found (%)", ylabel="instances within it (%)")
    return _profile(axes, summary, GAPS, summary.standings.by_gap, shortest=1)


def _time_profile(axes: Any, summary: SweepSummary) -> list[Any]:
    axes.set(
        xlabel="time, as a multiple of the fastest", ylabel="instances with the best value (%)"
    )
    marks = _profile(axes, summary, RATIOS, summary.standings.by_ratio, shortest=10)
    _logarithmic(axes, "x")
    return marks


def _profile(
    axes: Any, summary: SweepSummary, points: Floats, counts: Floats, shortest: float
) -> list[Any]:
    """Draw each method's share of all instances up to each point. A failed one never counts."""
    end = 1.2 * points[counts.any(axis=0)].max(initial=shortest)
    marks = []
    for place, (overall, _, style) in enumerate(_series(summary)):
        shares = 100 * counts[place].cumsum() / overall["instances"]
        spacing = (0.03 * (place % 7), 0.21)
        marks += axes.step(points, shares, where="post", lw=1.2, ms=4, markevery=spacing, **style)
    axes.set(xlim=(points[0], end), ylim=(-2, 102))
    return marks
