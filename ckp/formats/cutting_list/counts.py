"""What may change the counts of a cutting list, outside its columns."""

import re

from ckp.base.fields import shown
from ckp.formats.sheets.sheet import text_of
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.vocabulary import mentions

# A count on its own, which is no part of a date, a time or a code.
_COUNT = r"(?<![\w./:,-])([2-9]|[1-9][0-9]{1,2})(?![0-9A-Za-z]|[./:,-][0-9])"


def warn_of_multiples(table: Table, reading: Reading) -> None:
    """Warn of a title such as "Build 6", under which the list may be that of one."""
    for row, cells in table.asides:
        text = " ".join(map(text_of, cells.values()))
        counted = mentions(text, "multiplier", "quantity") and not mentions(text, "total")
        if counted and re.search(_COUNT, text):
            reading.log.warn(
                f"{table.sheet.where(row)}: {shown(text)} may multiply the list, which is planned "
                "once. If it does, multiply the quantities; if not, delete it"
            )
