"""Unread columns that change an amount: a balance, a second weight, a limit or a tolerance."""

import math
import re
import statistics

from ckp.base.fields import shown
from ckp.formats.sheets.sheet import Cell, text_of
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.headers.titles import CHOSEN, Heading, unit_in
from ckp.formats.tables.unread.spare import Spare, is_trait, some, spares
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
    numeric = [spare for spare in spares(columns) if not spare.is_name]
    for spare in sorted(numeric, key=lambda spare: not _speaks_of(spare, "balance")):
        amount = _amount_beside(spare, columns)
        if is_accounted_for(spare, columns, _SAME_AMOUNT):
            continue
        if amount and _speaks_of(spare, "balance"):
            cause = f"this differs from {shown(amount.text)}, and may be what is left of it"
            ways = [columns.read_as(amount.column.key, spare.place)] * (amount.rank != CHOSEN)
            raise columns.doubt(spare.place, cause, *ways)
        if amount and _is_greater_count(spare, amount, columns):
            cause = f"this differs from {shown(amount.text)}, and may be the number to cut"
            raise columns.doubt(spare.place, cause, columns.read_as(amount.column.key, spare.place))
        if _speaks_of(spare, "spent"):
            raise columns.doubt(
                spare.place,
                f"amounts such as {some(spare.values, 2)} may be gone already, and would be "
                "planned again. To plan only the rest, give that a column",
            )
        if _is_limit(spare):
            keys = [column.key for column in columns.layout.columns]
            limits = [key for key in keys if re.match("min_|max_(kg|d|coil)|under|over|tol", key)]
            hint = f". If it is one of {', '.join(limits)}, say so with --column FIELD=HEADER"
            cause = "this may limit or change an amount, and is not a known header"
            raise columns.doubt(spare.place, cause + hint * bool(limits))
        if amount and amount.rank != CHOSEN and _is_lesser_weight(spare, amount, columns):
            question = columns.doubt(
                spare.place,
                f"this is a second weight, and less than {shown(amount.text)}",
                columns.read_as(amount.column.key, spare.place),
            )
            if columns.layout.side == "orders":  # where it is likelier that of one finished coil
                question.ways.reverse()
            raise question


def is_accounted_for(spare: Spare, columns: Columns, within: float = _ROUNDING) -> bool:
    """Whether a balance, or what is gone, leaves the amounts as they are read."""
    amount = _amount_beside(spare, columns)
    if _speaks_of(spare, "spent"):
        return not any(spare.numbers) or bool(
            amount and mentions(amount.text, "balance", "balance_vague")
        )
    if amount is None or not _speaks_of(spare, "balance"):
        return False
    return all(math.isclose(1, each, rel_tol=within) for each in _shares(spare, amount, columns))


def is_weight(title: str) -> bool:
    """Not a weight for each metre or each millimetre."""
    weighs = mentions(title, "weight") or not (WEIGHTS.keys() - {"t"}).isdisjoint(words(title))
    return (weighs or "(t)" in title) and "/" not in title


def _names_amount(title: str) -> bool:
    return mentions(title, "quantity", "demand") or is_weight(title)


def _speaks_of(spare: Spare, meaning: str) -> bool:
    """Of an amount, as "Open qty" does, and "Actual thickness" and "Left angle" do not."""
    title = spare.title
    if not spare.numbers or all(re.fullmatch("20[0-9]{6}", text) for text in spare.texts):
        return False
    if _names_amount(title) and not mentions(title, "price", "cost"):
        return mentions(title, meaning, f"{meaning}_vague")
    sized = is_trait(spare) or mentions(title, "width")
    return mentions(title, meaning) and not (spare.harmless or sized)


def _amount_beside(spare: Spare, columns: Columns) -> Heading | None:
    counted = mentions(spare.title, "quantity") and not is_weight(spare.title)
    keys = (*_COUNTS, *_WEIGHTS) if counted else (*_WEIGHTS, *_COUNTS)
    return next((columns.headings[key] for key in keys if key in columns.headings), None)


def _shares(spare: Spare, amount: Heading, columns: Columns) -> list[float]:
    """Of the amount, in each row that has both. A bare number is in the amount's unit."""
    units = amount.column.units or {}

    def size(cell: Cell | None, unit: str) -> float | None:
        numeral = numerals.parse(text_of(cell))
        if numeral is None:
            return None
        unit = unit_of(numeral.unit) or unit
        factor = units[unit].size if unit in units else 1
        return float((max if factor <= 1 else min)(numeral.readings.values()) * factor)

    own = unit_in(spare.title, amount.column) or amount.unit
    pairs = (
        (size(cells.get(spare.place), own), size(cells.get(amount.place), amount.unit))
        for _, cells in columns.lines
    )
    return [part / whole for part, whole in pairs if part is not None and whole]


def _is_lesser_weight(spare: Spare, amount: Heading, columns: Columns) -> bool:
    weighs = mentions(spare.title, "weight") and is_weight(spare.title) and not spare.harmless
    if not (weighs and spare.numbers and amount.column.units is WEIGHTS):
        return False
    shares = _shares(spare, amount, columns) or [1]
    return min(shares) < 1 - _SAME_AMOUNT and statistics.median(shares) > _LEAST_SHARE


def _is_greater_count(spare: Spare, amount: Heading, columns: Columns) -> bool:
    """A Total qty, beside the Qty of one assembly."""
    total = mentions(spare.title, "total") and mentions(spare.title, "quantity", "demand")
    if not (total and amount.column.key == "demand" and amount.rank != CHOSEN):
        return False
    return not is_weight(spare.title) and max(_shares(spare, amount, columns), default=1) > 1


def is_size_tolerance(spare: Spare) -> bool:
    """That is the slitter's business, and changes no plan."""
    said = " ".join(words(spare.title))
    cells = (numerals.parse(text.lstrip("±+/- ")) for text in spare.texts)
    sized = all(cell and unit_of(cell.unit) in LENGTHS for cell in cells)
    in_length = not LENGTHS.keys().isdisjoint(words(said.replace("in %", "%")))
    of_size = sized or in_length or mentions(said, "width", "thickness", "length", "gauge")
    return mentions(said, "tolerance") and of_size


def _is_limit(spare: Spare) -> bool:
    said = " ".join(words(spare.title))
    if not any(re.search("[1-9]", text) for text in spare.texts):
        return False
    if mentions(said, "tolerance"):
        return not is_size_tolerance(spare)
    signed = not set(words(said)) - {"%"} and re.search("[-+±]", spare.title) is not None
    limiting = mentions(said, "least", "most", "limits", "under", "over") or signed
    amount = mentions(said, "weight", "quantity") or not spare.harmless
    return limiting and amount and bool(spare.numbers)
