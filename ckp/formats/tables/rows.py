"""The values of a table's records, and the cells that merging or a stray delimiter has moved."""

import math
import re
from typing import Any

from ckp.base.errors import InputError
from ckp.formats.questions import Unsettled
from ckp.formats.sheets.sheet import Cell, Line, Unusable, lines_in, text_of
from ckp.formats.tables.cells import CellReader
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import PER_CENT

# One amount in two columns, each in its own unit, is rounded.
_ROUNDING = 0.01
_SHARED = Unusable("the cell is merged over several rows, which cannot share an amount. Split it")


def spread_merged_cells(table: Table) -> None:
    """Give the value of each merged cell to all the rows that it covers."""
    headings = {heading.place: heading for heading in table.headings.values()}
    lines = table.lines = [(row, dict(cells)) for row, cells in table.lines]
    for down, across in table.sheet.merges:
        covered, heading = lines_in(lines, down), headings.get(across[0])
        value = covered[0][1].get(across[0]) if covered and covered[0][0] == down[0] else None
        if value is None or (heading and heading.key == "name"):
            continue
        # Only a tolerance holds for the columns beside it too.
        wide = heading is not None and heading.field.units is PER_CENT
        places = [at for at in headings if at in across] if wide else [across[0]]
        is_amount = heading is not None and heading.field.amount and not heading.joined
        for row, cells in covered:
            cells |= dict.fromkeys(places, _SHARED if is_amount and row > down[0] else value)


def check_field_counts(table: Table, reading: Reading) -> None:
    """Refuse a row whose values may have moved on by an unquoted delimiter, as a decimal comma."""
    sheet, header = table.sheet, table.header
    if not sheet.delimiter or not table.lines:
        return
    counts = [sheet.field_counts[row] for row, _ in table.lines]
    titled = [sheet.field_counts[row] for row, _ in sheet.lines[header.start : header.end]]
    expected, fewest = max(titled, default=min(counts)), min(counts)
    last = max({*header.titles, *table.places, *table.settled}) if titled else expected
    advice = f"If a value holds a {sheet.delimiter!r}, put it in quotes"
    # Where the last column is never empty, a shift shows as a cell beyond it.
    needed = (*table.layout.sizes, *table.layout.amounts[:1], "thickness", "grade")
    full = any(table.headings[key].place == last for key in needed if key in table.headings)
    for (row, cells), count in zip(table.lines, counts, strict=True):
        if (at := max(cells)) > last:
            text = f"this cell has no header, so the row may have a field too many. {advice}"
            question = table.question("rows", at, text)
            raise Unsettled(question._replace(location=table.where(at, row)))
        if count > expected and not full and (count > fewest or _splits_a_number(table, cells)):
            raise InputError(
                f"{sheet.where(row)}: the row has one field too many: {count}, where the header "
                f"has {expected}. {advice}. If not, take the last {sheet.delimiter!r} away"
            )


def _splits_a_number(table: Table, cells: dict[int, Cell]) -> bool:
    """Return whether two neighbours could be one number, where all rows end in a comma."""
    for key, heading in table.headings.items():
        pair = ",".join(text_of(cells.get(heading.place + step)) for step in (0, 1))
        beside_read = key == "width" and heading.place + 1 in table.places
        decimals = key in ("thickness", "cost_per_kg", "width") and not beside_read
        shape = "[0-9]+,[0-9]{1,2}" if decimals else "[0-9]{1,3},[0-9]{3}" if key == "kg" else ""
        if table.sheet.delimiter == "," and re.fullmatch(shape, pair):
            return True
    return False


def read_rows(table: Table, records: list[Line], reading: Reading) -> None:
    """Read the table's lines, and the other `records` as far as they can be read."""
    reader, kept = CellReader(table, reading), {row for row, _ in table.lines}
    for row, cells in records:
        values: dict[str, Any] = {}
        for heading in table.headings.values():
            try:
                key, value = reader.read((row, cells), heading, record=row in kept)
            except InputError:
                if row in kept:
                    raise
                continue
            if value is None:
                continue
            first = values.setdefault(key, value)
            if row in kept and first != value and not math.isclose(first, value, rel_tol=_ROUNDING):
                text = f"in row {row}, another column gives the {key} too, and they differ"
                raise Unsettled(table.question("field", heading.place, text))
        (table.rows if row in kept else table.left_out).append((row, values))
    table.cells, table.is_read = dict(records), True
