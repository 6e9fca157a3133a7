"""A sweep's statistics, from running sums, so that memory does not grow with its size."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ckp.base.grid import Floats
from ckp.sweep.answers import Answers, gaps
from ckp.sweep.settings import SweepSettings, Variant
from ckp.sweep.standings import Standings
from ckp.sweep.statistics import mean_and_margin

Row = dict[str, Any]
# For each figure of own methods, by set and variant: its sum, and the instances that have it.
Figures = dict[str, Floats]


class Sums(NamedTuple):
    """One variant's sums over some instances."""

    value: float
    seconds: float
    gap: float
    squared_gap: float
    optima: float
    failed: float  # instances with no valid answer, which no other sum includes
    timed_out: float
    unrated: float  # instances with no gap: those that failed or have no proven optimum
    z_best_missed: float  # the value of z-best on those that failed


class SweepSummary(NamedTuple):
    rows: list[Row]  # for each set and variant
    overall: list[Row]  # for each variant, over all sets
    pairs: list[Row]
    standings: Standings
    figures: list[str]  # of own methods


def add_up(variants: Sequence[Variant], answers: Answers) -> Floats:
    values, valid = answers.values, answers.valid
    exact, z_best = _first(variants, "exact"), _first(variants, "z-best")
    rated, gap = np.zeros_like(valid), np.zeros_like(values)
    if exact is not None:
        rated = valid & answers.optimal[:, [exact]]
        gap = rated * gaps(values[:, [exact]], values)
    parts = (
        np.where(valid, values, 0),
        valid * answers.seconds,
        gap,
        gap**2,
        rated & (gap == 0),
        ~valid,
        answers.timed_out,
        ~rated,
        ~valid * (0 if z_best is None else values[:, [z_best]]),
    )
    return np.column_stack([part.sum(axis=0, dtype=float) for part in parts])


def summarise(
    settings: SweepSettings, sums: Mapping[str, Floats], standings: Standings, figures: Figures
) -> SweepSummary:
    variants, rows = settings.variants, []
    for place, name in enumerate(settings.sets):
        own = {figure: by_set[place] for figure, by_set in figures.items()}
        rows += [{"set": name} | row for row in _rows(variants, sums[name], own, settings.count)]
    totals = {figure: by_set.sum(axis=0) for figure, by_set in figures.items()}
    overall = _rows(variants, np.sum(list(sums.values()), axis=0), totals, settings.total)
    pairs = standings.pairs([variant.label for variant in variants])
    return SweepSummary(rows, overall, pairs, standings, list(figures))


def has_everywhere(rows: list[Row], key: str) -> bool:
    """Return whether each row with a valid answer has this figure."""
    return all(row[key] is not None for row in rows if row["mean_value"] is not None)


def _rows(variants: Sequence[Variant], table: Floats, figures: Figures, count: int) -> list[Row]:
    """Return a row for each variant. A figure is None where no instance has it."""
    sums = [Sums(*row) for row in table.tolist()]
    z_best, exact = _first(variants, "z-best"), _first(variants, "exact")
    rows = []
    for variant, own in zip(variants, sums, strict=True):
        valid = count - int(own.failed)
        rated = 0 if exact is None else count - int(own.unrated)
        base = sums[z_best].value - own.z_best_missed if z_best is not None and valid else 0
        low, high = _interval(own, rated)
        rows.append(
            {
                "method": variant.label,
                "instances": count,
                "mean_value": own.value / valid if valid else None,
                "percent_of_z_best": 100 * (own.value / base) if base > 0 else None,
                "gap_percent": own.gap / rated if rated else None,
                "gap_percent_low": low,
                "gap_percent_high": high,
                "share_optimal": own.optima / rated if rated else None,
                "mean_seconds": own.seconds / valid if valid else None,
                "failed": int(own.failed),
                "timed_out": int(own.timed_out),
                "with_optimum": rated,
            }
        )
    for name, by_variant in figures.items():
        for row, (total, given) in zip(rows, by_variant.tolist(), strict=True):
            row[f"mean_{name}"] = total / given if given else None
    return rows


def _interval(sums: Sums, count: int) -> tuple[float, float] | tuple[None, None]:
    """Return the 95% confidence interval of the mean gap."""
    if count < 2:
        return None, None
    mean, margin = mean_and_margin(sums.gap, sums.squared_gap, count)
    return max(0.0, mean - margin), min(max(100.0, mean), mean + margin)


def _first(variants: Sequence[Variant], method: str) -> int | None:
    return next((place for place, v in enumerate(variants) if v.method == method), None)
