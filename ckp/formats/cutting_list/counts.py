"""What may change the counts of a cutting list, outside its columns."""

import math
import re

from ckp.base.fields import shown
from ckp.formats.sheets.sheet import listed_rows, text_of
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.vocabulary import mentions

# A count on its own, which is no part of a date, a time or a code.
_COUNT = r"(?<![\w./:,-])([2-9]|[1-9][0-9]{1,2})(?![0-9A-Za-z]|[./:,-][0-9])"


def warn_of_multiples(table: Table, reading: Reading) -> None:
    """Of a title such as "Build 6", under which the list is that of one."""
    for row, cells in table.asides:
        text = " ".join(map(text_of, cells.values()))
        counted = mentions(text, "multiplier", "quantity") and not mentions(text, "total")
        if counted and re.search(_COUNT, text):
            reading.warn(
                f"{table.sheet.where(row)}: {shown(text)} may multiply the list, which is planned "
                "once. If it does, multiply the quantities; if not, delete it"
            )


def warn_of_subtotals(table: Table, reading: Reading) -> None:
    """Of rows that add up the pieces above them and their lengths, under whatever word."""
    found: list[int] = []
    rows = pieces = length = 0
    for row, values in table.rows:
        width, count = values.get("width", (0,))[0], values.get("demand", 1)
        if rows > (0 if found else 1) and count == pieces and math.isclose(width, length):
            found.append(row)
            rows = pieces = length = 0
        else:
            rows, pieces, length = rows + 1, pieces + count, length + width * count
    if found:
        reading.warn(
            f"{table.sheet.where()}, {listed_rows(found)}: planned as pieces, though they add up "
            "the rows above them. If they are totals, delete them"
        )
