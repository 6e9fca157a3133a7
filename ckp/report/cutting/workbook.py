"""A plan as the tables of a workbook."""

import dataclasses
from collections.abc import Iterator

from ckp.base.terminal import Cell, Spelt
from ckp.formats.export import Rows
from ckp.report.cutting.summary import CuttingTables
from ckp.report.cutting.wording import PLAIN, Wording
from ckp.widths.plan import Pattern, Plan

CUTTING_LIST = "cutting list"


def cutting_workbook(plan: Plan, wording: Wording = PLAIN) -> dict[str, Rows]:
    """Return the sheets by their titles. Sizes are plain numbers, for a spreadsheet to add up."""
    wording = dataclasses.replace(wording, fractions=False)
    tables = CuttingTables(plan, wording)
    sheets: dict[str, Rows] = {
        "warnings": [("warning",), *((warning,) for warning in plan.warnings)],
        CUTTING_LIST: _cutting_list(plan, wording),
        "items": tables.items(every=True),
        "stock used": tables.stock(),
        "leftovers": tables.leftovers(),
        "unmet": tables.unmet(),
        "summary": [("figure", "value"), *tables.figures()],
    }
    filled = (title for title, rows in sheets.items() if rows[1:] or title == CUTTING_LIST)
    return {title: _plain(sheets[title], wording) for title in filled}


def _plain(rows: Rows, wording: Wording) -> Rows:
    sizes = {wording.size, f"stock {wording.size}", f"compartment {wording.size}", "kerf"}
    header = [f"{h} ({wording.unit})" if wording.unit and h in sizes else h for h in rows[0]]
    return [header, *([float(c) if isinstance(c, Spelt) else c for c in row] for row in rows[1:])]


def _cutting_list(plan: Plan, wording: Wording) -> Rows:
    """List each item of each piece, and what is left, so that a pattern's widths add up."""
    stock = {stock.name: stock.width for stock in plan.job.stock}
    widths = {item.name: item.width for item in plan.job.items}

    def contents(pattern: Pattern) -> Iterator[tuple[Cell, ...]]:
        pieces = [((n, c.group, c.width), c.items) for n, c in enumerate(pattern.compartments, 1)]
        for piece, items in (*pieces, ((None, None, None), pattern.free_items)):
            for name, count in items.items():
                yield *piece, "item", name, widths[name], count, count * pattern.repeat
        for kind, width in (("leftover", pattern.leftover), ("waste", pattern.waste)):
            if width:
                yield None, None, None, kind, None, width, 1, pattern.repeat

    size = wording.size
    header = ["pattern", "repeat", "stock", f"stock {size}", "compartment", "group"]
    header += f"compartment {size}", "kind", "item", size, "count", "total"
    rows = [
        (place, pattern.repeat, pattern.stock, stock[pattern.stock], *row)
        for place, pattern in enumerate(plan.patterns, 1)
        for row in contents(pattern)
    ]
    names = (str(row[header.index("item")] or "") for row in rows)
    return wording.with_details([header, *rows], names, every=True)
