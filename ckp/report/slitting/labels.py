"""A label for each finished coil of a slitting plan, with the heat that it comes from."""

import math
from collections.abc import Collection, Iterator, Mapping

from ckp.formats.tables.headers.titles import spelt_out
from ckp.formats.tables.vocabulary import mentions
from ckp.report.plans.labels import MOST_LABELS, Label
from ckp.report.rows import with_details
from ckp.report.slitting.attention import size_text
from ckp.report.slitting.tables import PlanTables
from ckp.report.templating import render
from ckp.steel.results.plan import SlitPattern, SlittingPlan
from ckp.steel.rules import SLACK


def labels_html(plan: SlittingPlan, only: Collection[int] | None = None) -> str:
    """Return pages of labels for all the set-ups, or `only` for some, in the order of the cuts."""
    tables = PlanTables(plan)
    setups = [each for each in plan.run_list if only is None or each.number in only]
    runs = [(setup.number, each) for setup in setups for each in tables.patterns_of(setup)]
    stacked = sum(count for _, each in runs for _, _, count in _finished(each)) > MOST_LABELS
    labels = [label for run in runs for label in _labels(tables, *run, stacked)]
    return render("labels", "Labels", labels=labels, letter=tables.units.length == "in")


def _finished(pattern: SlitPattern) -> Iterator[tuple[str, float, int]]:
    """Yield each order with the share of a coil's length in a finished coil, and their number."""
    whole = math.floor(pattern.coils * (1 + SLACK))
    lengths = [(1.0, whole), (pattern.coils - whole, pattern.coils - whole > SLACK * pattern.coils)]
    pieces = [(each.strips, each.parts) for each in pattern.intermediates]
    for length, coils in (each for each in lengths if each[1]):
        for strips, parts in [*pieces, (pattern.free_strips, pattern.parts)]:
            yield from ((name, length / parts, coils * n * parts) for name, n in strips.items())


def _labels(tables: PlanTables, setup: int, pattern: SlitPattern, stacked: bool) -> Iterator[Label]:
    coil = tables.coils[pattern.coil]
    heats = {
        k: v for k, v in (coil.details or {}).items() if mentions(spelt_out(k), "heat", "batch")
    }
    origin = [*_said(heats), f"From coil {coil.name}"]
    for name, length, count in _finished(pattern):
        order = tables.orders[name]
        weight = tables.units.mass_text(length * tables.strip_kg(name, coil))
        titles, cells = with_details([[""], [""]], [order.details], "order")
        about = _said({str(k): str(v) for k, v in zip(titles, cells, strict=True) if v})
        for place in range(1 if stacked else count):
            which = f"all {count:,} of these" if stacked else f"{place + 1} of {count}"
            lines = ["; ".join(origin), "; ".join(about)]
            yield Label(
                name, size_text(tables, order), lines, f"About {weight}. Set-up {setup}, {which}"
            )


def _said(cells: Mapping[str, str]) -> list[str]:
    return [f"{title}: {text}" for title, text in cells.items()]
