"""The unread columns of a table, which are carried through to the plan."""

from collections import Counter
from collections.abc import Sequence

from ckp.formats.questions import letters
from ckp.formats.sheets.sheet import Labelled, is_blank, plain_text
from ckp.formats.tables.selection import HELD_AS
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.dates import parse_date, suiting_orders

# Ends the header of a column that was hidden, in a sheet of remaining stock.
HIDDEN_ENDING = " (hidden)"


def details_of(tables: Sequence[Table]) -> dict[str, dict[str, str]]:
    """Return each row's unread cells that are neither empty nor hidden, by the row's name."""
    details = {}
    for table in tables:
        titles = column_titles(table)
        unread = [at for at in table.unread() if table.texts(at) and not is_hidden(table, at)]
        unread = [at for at in unread if titles[at] != HELD_AS] + _unsure_due(table)
        for row, cells in table.lines if unread else ():
            filled = ((titles[at], cells[at]) for at in unread if not is_blank(cells.get(at)))
            details[table.names[row]] = {
                title: f"{plain_text(cell)} {cell.label}"
                if isinstance(cell, Labelled)
                and cell.label != "%"
                and cell.stored == cell.displayed
                else plain_text(cell)
                for title, cell in filled
            }
    return details


def is_hidden(table: Table, at: int) -> bool:
    unseen = any(at in columns for columns in table.sheet.hidden_columns)
    return unseen or table.title(at).endswith(HIDDEN_ENDING)


def column_titles(table: Table) -> dict[int, str]:
    """Return a title for each column, and no two alike."""
    uses = Counter(table.header.titles.values())
    titles = {at: table.title(at) for at in sorted({*table.unread(), *table.places})}
    return {
        at: title if title and uses[title] == 1 else f"{title or 'Column'} {letters(at)}"
        for at, title in titles.items()
    }


def _unsure_due(table: Table) -> list[int]:
    """Return the due dates' column, if such as 03/04/2026 may have been read as other days."""
    due = table.headings.get("due")
    readings = [*filter(None, map(parse_date, set(table.texts(due.place))))] if due else []
    suiting = suiting_orders(readings)
    unsure = any(len({days[order] for order in suiting}) > 1 for days in readings)
    return [due.place] if due and unsure else []
