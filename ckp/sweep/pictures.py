"""The paper's comparison chart, and quality against time."""

import io
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ckp.base.errors import import_extra
from ckp.formats.files import write_file
from ckp.sweep.summary import Row, over_all_sets


def draw_pictures(rows: Sequence[Row], folder: Path) -> None:
    # A bare Figure needs no screen, and leaves a caller's pyplot state alone.
    figures = import_extra("matplotlib.figure", "plot", "Drawing a sweep's pictures")
    for name, draw in (("comparison.png", _comparison), ("quality-time.png", _quality_time)):
        figure = figures.Figure(figsize=(9, 4.5), dpi=110)
        axes = figure.add_axes((0.09, 0.14, 0.68, 0.78))
        draw(axes, rows)
        axes.grid(color="#e4e7eb")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
        picture = io.BytesIO()
        figure.savefig(picture, format="png")
        write_file(folder / name, picture.getvalue())


def _series(rows: Sequence[Row]) -> Iterator[tuple[Row, list[Row], dict[str, str]]]:
    """Each method's overall row, its rows by set, and a style that also differs in grey."""
    markers = itertools.cycle("os^DvP*")
    for place, overall in enumerate(over_all_sets(rows)):
        own = [row for row in rows if row["method"] == overall["method"]]
        yield overall, own, {"color": f"C{place % 10}", "marker": next(markers)}


def _comparison(axes: Any, rows: Sequence[Row]) -> None:
    relative = all(row["percent_of_z_best"] is not None for row in rows)
    key = "percent_of_z_best" if relative else "mean_value"
    for overall, own, style in _series(rows):
        names = [row["set"] for row in own]
        axes.plot(names, [row[key] for row in own], label=overall["method"], lw=1.2, **style)
    if sum(map(len, names)) > 60:
        axes.tick_params(axis="x", labelrotation=30, labelsize=7)
    axes.set(
        title=f"The methods on each set, {rows[0]['instances']:,} instances a set",
        xlabel="set",
        ylabel="mean value, % of z-best" if relative else "mean value",
    )


def _quality_time(axes: Any, rows: Sequence[Row]) -> None:
    gaps = rows[0]["gap_percent"] is not None
    key = "gap_percent" if gaps else "mean_value"
    for overall, own, style in _series(rows):
        times = [1e6 * row["mean_seconds"] for row in own]
        axes.scatter(times, [row[key] for row in own], s=16, alpha=0.4, lw=0, **style)
        point = 1e6 * overall["mean_seconds"], overall[key]
        axes.scatter(*point, s=110, edgecolors="black", zorder=3, label=overall["method"], **style)
    times = [row["mean_seconds"] for row in rows]
    axes.set(
        title="Quality against time: each set, and all sets in large",
        xlabel="mean time, µs",
        xscale="log" if max(times) > 100 * min(times) else "linear",
        ylabel="mean gap to the optimum, %" if gaps else "mean value",
    )
