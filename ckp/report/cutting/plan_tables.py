"""A plan as the tables of a workbook, and the stock that it leaves as a stock sheet."""

from collections.abc import Iterator, Sequence

from ckp.base.terminal import Cell
from ckp.planning.job import Stock
from ckp.planning.result import Pattern, Plan
from ckp.report.cutting import summary
from ckp.report.cutting.cuts import Listing

CUTTING_LIST = "cutting list"


def plan_tables(plan: Plan, unit: str | None = None) -> dict[str, list[Sequence[Cell]]]:
    """Each table with its header first. `unit` is that of the widths, if it is known."""
    tables = {
        CUTTING_LIST: _cutting_list(plan),
        "items": summary.item_table(plan),
        "stock used": summary.stock_table(plan),
        "leftovers": summary.leftover_table(plan),
        "unmet": summary.unmet_table(plan),
        "summary": Listing(("figure", "value"), list(summary.plan_figures(plan))),
    }
    return {
        title: _rows(table, unit)
        for title, table in tables.items()
        if table.rows or title == CUTTING_LIST
    }


def stock_sheet(stock: Sequence[Stock], unit: str | None = None) -> list[Sequence[Cell]]:
    header = ("name", "width", "cost", "available", "trim", "kerf", "max_pieces", "material")
    return _rows(Listing(header, [tuple(getattr(s, key) for key in header) for s in stock]), unit)


def _rows(table: Listing, unit: str | None) -> list[Sequence[Cell]]:
    widths = ("width", "trim", "kerf") if unit else ()
    return [[f"{h} ({unit})" if h.endswith(widths) else h for h in table.header], *table.rows]


def _cutting_list(plan: Plan) -> Listing:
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

    return Listing(
        (
            *("pattern", "repeat", "stock", "stock width"),
            *("compartment", "group", "compartment width"),
            *("kind", "item", "width", "count", "total"),
        ),
        [
            (place, pattern.repeat, pattern.stock, stock[pattern.stock], *row)
            for place, pattern in enumerate(plan.patterns, 1)
            for row in contents(pattern)
        ],
    )
