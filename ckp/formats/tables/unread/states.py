"""Unread columns that say that some rows are closed, damaged, on hold or somebody's."""

from itertools import pairwise

from ckp.formats.questions import Answer, some
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.column import UnreadColumn, unread_columns
from ckp.formats.tables.values.ranks import yes_or_no
from ckp.formats.tables.vocabulary import means, phrase, phrases, words

_FEW_VALUES = 3
_STATES = ("status", "condition")


def ask_about_states(table: Table, reading: Reading) -> None:
    """Ask about each such column. Leaving its rows out is offered where its header says so too."""
    for column in unread_columns(table):
        barred, certain = _barred(column)
        if not barred:
            continue
        table.settled.add(column.place)
        text = f"rows marked {some(barred)} would be planned like the others"
        others = sorted(set(column.values) - set(barred))
        unknown = [each for each in others if column.says(*_STATES) and not is_in_order(each)]
        answers = [leaving_out(column, barred)] if others or column.has_gaps else []
        if unknown:
            text += f", and so would those marked {some(unknown)}"
            answers += [leaving_out(column, barred + unknown)] * (len(unknown) < len(others))
        offered = certain and bool(answers) and not unknown
        reading.ask(table.question("rows", column.place, text, *answers, offered=offered))


def is_in_order(text: str) -> bool:
    """Return whether a status is such as "Open", or "Open, urgent"."""
    return means(text.partition(",")[0], "in_order") and not bars_row(text, "stock")


def leaving_out(column: UnreadColumn, barred: list[str]) -> Answer:
    """Return the conditions that choose all the other rows."""
    unwanted = set(barred)
    others = [text for text in column.values if text not in unwanted] + [""] * column.has_gaps
    if len(others) <= max(_FEW_VALUES, len(barred)):
        return column.table.only(column.place, others)
    return column.table.only(column.place, barred, excludes=True)


def bars_row(text: str, side: str, *, is_state: bool = False) -> bool:
    """Return whether a cell says that its row is not to be planned.

    A delivered coil has arrived, but an order has left. In a remark, a word such as "finished"
    says so only on its own.
    """
    ended = ("finished", "finished_vague") if is_state or not words(text)[1:] else ("finished",)
    barring = phrases("withdrawn", "unfit", *ended * (side == "orders"))
    said = [word for start in range(0, len(text), 80) for word in words(text[start : start + 100])]
    for before, word in pairwise(["", *said]):
        negated = before in phrases("negation")
        if (word in barring and not negated) or (negated and word in phrases("usable")):
            return True
    return False


def _barred(column: UnreadColumn) -> tuple[list[str], bool]:
    """Return the values that mark rows, and whether the header leaves no doubt about them."""
    side, values = column.table.layout.side, column.values
    yes, no = ([text for text in values if yes_or_no(text) is way] for way in (True, False))
    switched = len(yes) + len(no) == len(values)
    if switched and (column.says_only("enabled") or column.says_only("in_stock")):
        return no, not column.has_gaps and column.says("enabled")
    ended = ("finished", "finished_vague") if side == "orders" else ("claimed",)
    if column.says_only("withdrawn", "unfit", "condition", *ended) and not column.says("condition"):
        if switched and not (column.numbers and column.says("spent")):
            return yes, True
        if (column.has_gaps or no) and not column.numbers:
            return [text for text in values if text not in no], True
    if column.says("owner") or (side == "stock" and column.has_gaps and column.says_only("work")):
        claimed = [text for text in values if phrase(text) not in phrases("in_order", "no")]
        return claimed * (side == "stock" and column.differs), False
    is_state = column.says(*_STATES)
    return [text for text in values if bars_row(text, side, is_state=is_state)], is_state
