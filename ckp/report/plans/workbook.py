"""A plan as the tables of a workbook."""

import dataclasses

from ckp.base.terminal import Spelt
from ckp.formats.export import Rows
from ckp.jobs.plan import AnyPlan
from ckp.report.plans.tables import tables_of
from ckp.report.plans.wording import PLAIN, Wording

CUTTING_LIST = "cutting list"
_SIZES = ("length", "width", "kerf", "trim", "x", "y", "fence", "span")


def cutting_workbook(plan: AnyPlan, wording: Wording = PLAIN) -> dict[str, Rows]:
    """Return the sheets by their titles. Sizes are plain numbers, for a spreadsheet to add up."""
    tables = tables_of(plan, dataclasses.replace(wording, fractions=False))
    sheets: dict[str, Rows] = {
        "warnings": [("warning",), *((warning,) for warning in plan.warnings)],
        **tables.lists(),
        "items": tables.items(every=True),
        "stock used": tables.stock(),
        "to fetch": tables.to_fetch(),
        "to buy": tables.to_buy(),
        "leftovers": tables.leftovers(),
        "unmet": tables.unmet(),
        "summary": [
            ("figure", "value"),
            *tables.figures(),
            *[("grain", wording.grain)] * bool(wording.grain),
        ],
    }
    filled = (title for title, rows in sheets.items() if rows[1:] or title == CUTTING_LIST)
    return {title: _plain(sheets[title], wording.unit) for title in filled}


def _plain(rows: Rows, unit: str) -> Rows:
    sizes = {
        f"{owner}{size}" for owner in ("", "stock ", "compartment ", "edge ") for size in _SIZES
    }
    header = [f"{title} ({unit})" if unit and title in sizes else title for title in rows[0]]
    return [header, *([float(c) if isinstance(c, Spelt) else c for c in row] for row in rows[1:])]
