"""How each column and unit of the tables was read, with their first rows: what --dry-run shows."""

import datetime
import math
from collections.abc import Sequence
from typing import Any

from ckp.base import terminal
from ckp.base.fields import FORMAT
from ckp.formats.questions import letters
from ckp.formats.tables.cells import FRACTION
from ckp.formats.tables.headers.titles import Heading
from ckp.formats.tables.options import CONDITION, MATERIAL_PART, UNIT
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import LENGTHS, PER_CENT, WEIGHTS

_FIRST_ROWS = 5
_DECIMALS = 6
_USES = {CONDITION: "condition", MATERIAL_PART: "part of the material"}


class Preview:
    """The tables as they were read. It prints as text, and `to_dict()` gives it as JSON.

    The text shows the rows in `units`, a length and a weight. The JSON keeps mm and kg for a plant.
    """

    warnings: tuple[str, ...] = ()  # only a plan has any

    def __init__(
        self, tables: Sequence[Table], notes: Sequence[str], units: tuple[str, str] = ("mm", "kg")
    ) -> None:
        self._tables, self.notes, self._units = tables, tuple(notes), units

    def to_dict(self) -> dict[str, Any]:
        tables = [
            {
                "table": table.layout.name,
                "source": str(table.sheet.where()),
                "columns": _columns(table),
                "rows": len(table.rows),
                "first_rows": _first_rows(table),
            }
            for table in self._tables
        ]
        said = {"warnings": list(self.warnings), "tables": tables, "notes": list(self.notes)}
        return {"format": FORMAT, **said}

    def __str__(self) -> str:
        return tables_text(self._tables, self._units)


def tables_text(tables: Sequence[Table], units: tuple[str, str] = ("mm", "kg")) -> str:
    blocks = []
    for table in tables:
        count, name = len(table.rows), table.layout.name
        title = f"The {name}: {count:,} row{'s' * (count != 1)} of {table.sheet.where()}"
        columns = ([*(c | {"field": c["field"] or "(not used)"}).values()] for c in _columns(table))
        header = ["Column", "Header", "Read as", "Unit", "Unit from"]
        blocks += [terminal.safe(title), terminal.table(header, columns), _rows_text(table, units)]
    return terminal.printable("\n\n".join(blocks))


def _rows_text(table: Table, shown: tuple[str, str]) -> str:
    rows = _first_rows(table)
    places = {"row": 0} | {key: heading.place for key, heading in table.headings.items()}
    keys = list(dict.fromkeys(key for row in rows for key in row))
    keys.sort(key=lambda key: places.get(key, math.inf))
    units = {key: shown_unit(table, key, shown) for key in keys}
    header = [
        f"{key} ({unit})" if unit and unit != key else key for key, (unit, _) in units.items()
    ]
    body = (
        [
            round(row[key] / size, _DECIMALS) if key in row and size != 1 else row.get(key)
            for key, (_, size) in units.items()
        ]
        for row in rows
    )
    return terminal.table(header, body)


def shown_unit(table: Table, key: str, units: tuple[str, str]) -> tuple[str, float]:
    """Return the unit to show a field in, given a length and a weight, and its size."""
    column = table.layout.fields.get(key)
    if column is None or not column.convert or not column.units:
        return "", 1
    if column.units is WEIGHTS:
        return units[1], float(WEIGHTS[units[1]].size)
    if "mm" in column.units:
        return units[0], float(LENGTHS[units[0]].size)
    return "%" * (column.units is PER_CENT), 1


def column_uses(table: Table) -> dict[int, tuple[str | None, ...]]:
    """Return each column's field or other use, its unit, and what gives that unit."""
    read: dict[int, tuple[str | None, ...]] = dict.fromkeys(table.unread(), (None,) * 3)
    for use in (CONDITION, MATERIAL_PART):
        read |= dict.fromkeys(table.chosen(use), (use, None, None))
    for key, heading in table.headings.items():
        both = heading.section and len([h for h in table.headings.values() if h.section]) > 1
        name = "thickness x width" if both else key if heading.side is None else "three sides"
        read[heading.place] = name, *_unit_and_source(table, heading)
        read |= dict.fromkeys(heading.joined, (key, None, None))
        if heading.unit_place:
            read[heading.unit_place] = (UNIT, None, None)
    return read


def _columns(table: Table) -> list[dict[str, Any]]:
    read = column_uses(table)
    return [
        {"column": letters(at), "header": table.header.titles.get(at)}
        | dict(zip(("field", "unit", "unit_from"), read[at], strict=True))
        | ({"field": _USES[use]} if (use := read[at][0]) in _USES else {})
        for at in sorted(read)
    ]


def _unit_and_source(table: Table, heading: Heading) -> tuple[str | None, str | None]:
    column, units = heading.field, heading.field.units
    if not units:
        return None, None
    keys = [column.key, *(other.key for other in column.or_else if other.key not in table.headings)]
    seen = [unit for key in keys for unit in table.units.get(key, ()) if unit not in ("", FRACTION)]
    per = "per " * (column.kind == "price")
    if not seen and heading.unit in units:  # the rows could not be read
        return per + units[heading.unit].name, heading.source
    if not seen:
        return (per + next(iter(units)), "assumed") if column.convert else (None, None)
    if heading.unit_place:
        source = f"column {letters(heading.unit_place)}"
    else:
        source = (
            heading.source if heading.unit and seen == [units[heading.unit].name] else "the cells"
        )
    return per + ", ".join(seen), source


def plain_value(value: Any) -> Any:
    """Return a length without its unit, and a date or a list as text."""
    if isinstance(value, list):
        return ", ".join(value)
    if isinstance(value, tuple):
        return value[0]
    return value.isoformat() if isinstance(value, datetime.date) else value


def _first_rows(table: Table) -> list[dict[str, Any]]:
    return [
        {"row": row} | {key: plain_value(value) for key, value in values.items()}
        for row, values in table.rows[:_FIRST_ROWS]
    ]
