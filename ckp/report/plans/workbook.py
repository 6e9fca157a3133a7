"""A plan as the tables of a workbook."""

import dataclasses

from ckp.base.terminal import Cell, Spelt
from ckp.formats.export import Rows
from ckp.jobs.plan import AnyPlan
from ckp.report.plans.tables import tables_of
from ckp.report.plans.wording import PLAIN, Wording

_SIZES = ("length", "width", "height", "kerf", "trim", "x", "y", "z", "fence", "span")


def cutting_workbook(plan: AnyPlan, wording: Wording = PLAIN) -> dict[str, Rows]:
    """Return the sheets by their titles. Sizes are plain numbers, for a spreadsheet to add up."""
    tables = tables_of(plan, dataclasses.replace(wording, fractions=False))
    sheets: dict[str, Rows] = {
        "warnings": [("warning",), *((warning,) for warning in plan.warnings)],
        **tables.lists(),
        "items": tables.items(every=True),
        "stock used": tables.stock(),
        tables.fetch_title.lower(): tables.to_fetch(),
        "to buy": tables.to_buy(),
        "leftovers": tables.leftovers(),
        "unmet": tables.unmet(),
        "summary": [
            ("figure", "value"),
            *tables.figures(),
            *[("grain", wording.grain)] * bool(wording.grain),
        ],
    }
    filled = (title for title, rows in sheets.items() if rows[1:] or title == tables.list_title)
    return {title: _plain(sheets[title], wording) for title in filled}


def _plain(rows: Rows, wording: Wording) -> Rows:
    sizes = {
        f"{owner}{size}" for owner in ("", "stock ", "compartment ", "edge ") for size in _SIZES
    }
    units: dict[Cell, str] = dict.fromkeys(sizes, wording.unit)
    units |= dict.fromkeys(("weight", "most weight"), wording.weight_unit)
    header = [f"{title} ({units[title]})" if units.get(title) else title for title in rows[0]]
    return [header, *([float(c) if isinstance(c, Spelt) else c for c in row] for row in rows[1:])]
