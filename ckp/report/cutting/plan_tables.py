"""A plan as the tables of a workbook."""

import dataclasses
from collections.abc import Iterator, Sequence

from ckp.base.terminal import Cell, Spelt
from ckp.report.cutting import summary
from ckp.report.cutting.cuts import Listing, with_details
from ckp.report.cutting.wording import PLAIN, Wording
from ckp.widths.plan import Pattern, Plan

CUTTING_LIST = "cutting list"


def plan_tables(plan: Plan, wording: Wording = PLAIN) -> dict[str, list[Sequence[Cell]]]:
    """Each table with its header first. Sizes are plain numbers, for a spreadsheet to add up."""
    wording = dataclasses.replace(wording, fractions=False)
    tables = {
        "warnings": Listing(("warning",), [(warning,) for warning in plan.warnings]),
        CUTTING_LIST: _cutting_list(plan, wording),
        "items": summary.item_table(plan, wording, every=True),
        "stock used": summary.stock_table(plan, wording),
        "leftovers": summary.leftover_table(plan, wording),
        "unmet": summary.unmet_table(plan, wording),
        "summary": Listing(("figure", "value"), list(summary.plan_figures(plan, wording))),
    }
    return {
        title: _rows(table, wording)
        for title, table in tables.items()
        if table.rows or title == CUTTING_LIST
    }


def _rows(table: Listing, wording: Wording) -> list[Sequence[Cell]]:
    sizes = {wording.size, f"stock {wording.size}", f"compartment {wording.size}", "kerf"}
    header = [f"{h} ({wording.unit})" if wording.unit and h in sizes else h for h in table.header]
    return [header, *([float(c) if isinstance(c, Spelt) else c for c in row] for row in table.rows)]


def _cutting_list(plan: Plan, wording: Wording) -> Listing:
    """A row for each item of each piece, and for what is left, so a pattern's widths add up."""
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
    table = Listing(
        (
            *("pattern", "repeat", "stock", f"stock {size}"),
            *("compartment", "group", f"compartment {size}"),
            *("kind", "item", size, "count", "total"),
        ),
        [
            (place, pattern.repeat, pattern.stock, stock[pattern.stock], *row)
            for place, pattern in enumerate(plan.patterns, 1)
            for row in contents(pattern)
        ],
    )
    names = [str(row[table.header.index("item")] or "") for row in table.rows]
    return with_details(table, names, wording, every=True)
