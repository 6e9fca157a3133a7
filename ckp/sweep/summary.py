"""A sweep's statistics, from running sums, so that memory does not grow with its size."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from ckp.base.grid import Floats
from ckp.sweep.settings import Settings, Variant

Row = dict[str, Any]

# The sums kept for each variant: value, seconds, gap, squared gap, optima reached.
SUMS = 5


def add_up(variants: Sequence[Variant], values: Floats, seconds: Floats) -> Floats:
    """A row of sums for each variant, from a row of results for each instance."""
    sums = np.zeros((len(variants), SUMS))
    sums[:, 0], sums[:, 1] = values.sum(axis=0), seconds.sum(axis=0)
    exact = _first(variants, "exact")
    if exact is not None:
        best = values[:, [exact]]
        reached = best - values <= 1e-9 * np.maximum(1, best)
        gaps = np.divide(100 * (best - values), best, out=np.zeros_like(values), where=~reached)
        sums[:, 2:] = np.column_stack([part.sum(axis=0) for part in (gaps, gaps**2, reached)])
    return sums


def summarise(settings: Settings, sums: Mapping[str, Floats]) -> list[Row]:
    """A row for each set and variant. A figure is None where its reference method did not run."""
    variants, count = settings.variants, settings.count
    z_best, exact = _first(variants, "z-best"), _first(variants, "exact") is not None
    rows = []
    for name in settings.sets:
        means = (sums[name] / count).tolist()
        base = 0 if z_best is None else means[z_best][0]
        for variant, (value, seconds, gap, square, share) in zip(variants, means, strict=True):
            margin = _margin(square - gap**2, count) if exact and count > 1 else None
            rows.append(
                {
                    "set": name,
                    "method": variant.label,
                    "instances": count,
                    "mean_value": value,
                    "percent_of_z_best": 100 * (value / base) if base else None,
                    "gap_percent": gap if exact else None,
                    "gap_percent_low": None if margin is None else max(0.0, gap - margin),
                    "gap_percent_high": None if margin is None else min(100.0, gap + margin),
                    "share_optimal": share if exact else None,
                    "mean_seconds": seconds,
                }
            )
    return rows


def over_all_sets(rows: Sequence[Row]) -> list[Row]:
    """A row for each method. The sets are equally large, so a mean of their means is the mean."""
    overall = []
    for method in dict.fromkeys(row["method"] for row in rows):
        own = [row for row in rows if row["method"] == method]
        overall.append(
            {"method": method}
            | {
                key: None if own[0][key] is None else fmean(row[key] for row in own)
                for key in ("mean_value", "gap_percent", "share_optimal", "mean_seconds")
            }
        )
    base = next((row["mean_value"] for row in overall if row["method"].startswith("z-best")), 0)
    for row in overall:
        row["percent_of_z_best"] = 100 * (row["mean_value"] / base) if base else None
    return overall


def summary_csv(rows: Sequence[Row]) -> str:
    """No cell needs quotes: names of sets and methods hold no commas."""

    def cell(value: object) -> str:
        return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)

    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    return "".join(",".join(map(cell, line)) + "\n" for line in lines)


def _first(variants: Sequence[Variant], method: str) -> int | None:
    return next((place for place, v in enumerate(variants) if v.method == method), None)


def _margin(variance: float, count: int) -> float:
    """Half the width of the 95% confidence interval of a mean."""
    return _student(count - 1) * math.sqrt(max(0.0, variance) / (count - 1))


def _student(freedom: int) -> float:
    """The 97.5% point of Student's t, within 0.2%: tabled, then by the Cornish–Fisher series."""
    if freedom <= 4:
        return (12.706, 4.303, 3.182, 2.776)[freedom - 1]
    return 1.959964 + 2.372272 / freedom + 2.822499 / freedom**2 + 2.555850 / freedom**3
