"""Unread columns that change an amount: a balance, a second weight, a limit or a tolerance."""

import math
import re
import statistics

from ckp.base.fields import shown
from ckp.formats.sheets.sheet import Cell, text_of
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.titles import CHOSEN, Heading, unit_in
from ckp.formats.tables.unread.column import UnreadColumn, is_trait, some, unread_columns
from ckp.formats.tables.values import numerals
from ckp.formats.tables.values.units import LENGTHS, WEIGHTS, unit_of
from ckp.formats.tables.vocabulary import mentions, words

# Two weighings of one coil differ by less.
_SAME_AMOUNT = 0.05
_ROUNDING = 0.001
# A weight of a smaller share is that of packing or of scrap.
_LEAST_SHARE = 0.02
_WEIGHTS = ("kg", "total_kg", "min_kg")
_COUNTS = ("demand", "available", "strips", "count", "length")


def question_amounts(columns: Columns) -> None:
    numeric = [unread for unread in unread_columns(columns) if not unread.is_name]
    for unread in sorted(numeric, key=lambda unread: not _speaks_of(unread, "balance")):
        amount = _amount_beside(unread, columns)
        if is_accounted_for(unread, columns, _SAME_AMOUNT):
            continue
        if amount and _speaks_of(unread, "balance"):
            cause = f"this differs from {shown(amount.text)}, and may be what is left of it"
            ways = [columns.read_as(amount.column.key, unread.place)] * (amount.rank != CHOSEN)
            raise columns.doubt(unread.place, cause, *ways)
        if amount and _is_greater_count(unread, amount, columns):
            cause = f"this differs from {shown(amount.text)}, and may be the number to cut"
            raise columns.doubt(unread.place, cause, columns.read_as("demand", unread.place))
        if _speaks_of(unread, "spent"):
            raise columns.doubt(
                unread.place,
                f"amounts such as {some(unread.values, 2)} may be gone already, and would be "
                "planned again. To plan only the rest, give that a column",
            )
        if _is_limit(unread):
            keys = columns.layout.fields
            limits = [key for key in keys if re.match("min_|max_(kg|d|coil)|under|over|tol", key)]
            hint = f". If it is one of {', '.join(limits)}, say so with --column FIELD=HEADER"
            cause = "this may limit or change an amount, and is not a known header"
            raise columns.doubt(unread.place, cause + hint * bool(limits))
        if amount and amount.rank != CHOSEN and _is_lesser_weight(unread, amount, columns):
            cause = f"this is a second weight, and less than {shown(amount.text)}"
            way = columns.read_as(amount.column.key, unread.place)
            # In an order sheet, it is likelier that of one finished coil.
            raise columns.doubt(unread.place, cause, way, unlikely=columns.layout.side == "orders")


def is_accounted_for(unread: UnreadColumn, columns: Columns, within: float = _ROUNDING) -> bool:
    """Return whether a balance, or what is gone, leaves the amounts as they are read."""
    amount = _amount_beside(unread, columns)
    if _speaks_of(unread, "spent"):
        return not any(unread.numbers) or bool(
            amount and mentions(amount.text, "balance", "balance_vague")
        )
    if amount is None or not _speaks_of(unread, "balance"):
        return False
    return all(math.isclose(1, each, rel_tol=within) for each in _shares(unread, amount, columns))


def is_weight(title: str) -> bool:
    """Return whether a title names a weight, and not one for each metre or millimetre."""
    weighs = mentions(title, "weight") or not (WEIGHTS.keys() - {"t"}).isdisjoint(words(title))
    return (weighs or "(t)" in title) and "/" not in title


def _names_amount(title: str) -> bool:
    return mentions(title, "quantity", "demand") or is_weight(title)


def _speaks_of(unread: UnreadColumn, meaning: str) -> bool:
    """Return whether it says so of an amount, as "Open qty" does and "Left angle" does not."""
    title = unread.title
    if not unread.numbers or all(re.fullmatch("20[0-9]{6}", text) for text in unread.texts):
        return False
    if _names_amount(title) and not mentions(title, "price", "cost"):
        return mentions(title, meaning, f"{meaning}_vague")
    sized = is_trait(unread) or mentions(title, "width")
    return mentions(title, meaning) and not (unread.harmless or sized)


def _amount_beside(unread: UnreadColumn, columns: Columns) -> Heading | None:
    counted = mentions(unread.title, "quantity") and not is_weight(unread.title)
    keys = (*_COUNTS, *_WEIGHTS) if counted else (*_WEIGHTS, *_COUNTS)
    return next((columns.headings[key] for key in keys if key in columns.headings), None)


def _shares(unread: UnreadColumn, amount: Heading, columns: Columns) -> list[float]:
    """Return its share of the amount in each row with both. A bare number has the amount's unit."""
    units = amount.column.units or {}

    def size(cell: Cell | None, unit: str) -> float | None:
        numeral = numerals.parse(text_of(cell))
        if numeral is None:
            return None
        unit = unit_of(numeral.unit) or unit
        factor = units[unit].size if unit in units else 1
        return float((max if factor <= 1 else min)(numeral.readings.values()) * factor)

    own = unit_in(unread.title, amount.column) or amount.unit
    pairs = (
        (size(cells.get(unread.place), own), size(cells.get(amount.place), amount.unit))
        for _, cells in columns.lines
    )
    return [part / whole for part, whole in pairs if part is not None and whole]


def _is_lesser_weight(unread: UnreadColumn, amount: Heading, columns: Columns) -> bool:
    weighs = mentions(unread.title, "weight") and is_weight(unread.title) and not unread.harmless
    if not (weighs and unread.numbers and amount.column.units is WEIGHTS):
        return False
    shares = _shares(unread, amount, columns) or [1]
    return min(shares) < 1 - _SAME_AMOUNT and statistics.median(shares) > _LEAST_SHARE


def _is_greater_count(unread: UnreadColumn, amount: Heading, columns: Columns) -> bool:
    """Return whether the column is a Total qty, beside the Qty of one assembly."""
    total = mentions(unread.title, "total") and mentions(unread.title, "quantity", "demand")
    if not (total and amount.column.key == "demand" and amount.rank != CHOSEN):
        return False
    return not is_weight(unread.title) and max(_shares(unread, amount, columns), default=1) > 1


def is_size_tolerance(unread: UnreadColumn) -> bool:
    """Return whether the column is a tolerance on a size, which changes no plan."""
    said = " ".join(words(unread.title))
    cells = (numerals.parse(text.lstrip("±+/- ")) for text in unread.texts)
    sized = all(cell and unit_of(cell.unit) in LENGTHS for cell in cells)
    in_length = not LENGTHS.keys().isdisjoint(words(said.replace("in %", "%")))
    of_size = sized or in_length or mentions(said, "width", "thickness", "length", "gauge")
    return mentions(said, "tolerance") and of_size


def _is_limit(unread: UnreadColumn) -> bool:
    said = " ".join(words(unread.title))
    if not any(re.search("[1-9]", text) for text in unread.texts):
        return False
    if mentions(said, "tolerance"):
        return not is_size_tolerance(unread)
    signed = not set(words(said)) - {"%"} and re.search("[-+±]", unread.title) is not None
    limiting = mentions(said, "least", "most", "limits", "under", "over") or signed
    amount = mentions(said, "weight", "quantity") or not unread.harmless
    return limiting and amount and bool(unread.numbers)
