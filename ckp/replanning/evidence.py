"""What the row of one coil, or of one order, says of the done work on it.

A row that has fallen by what the first so many runs took, or made, has booked those runs. One that
is as it was has booked none.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from ckp.check.stated import KnownRow
from ckp.formats.plant.sheet_rows import ROUNDING, SheetRows
from ckp.steel.input.done import GONE, OPEN, DoneRow
from ckp.steel.input.model import Coil, Order
from ckp.steel.rules import SLACK

# What is weighed differs from the plan: by this share of a coil, and of the strips that are booked.
COIL_TOLERANCE, STRIPS_TOLERANCE = 0.025, 0.05
Today = Order | Coil | None


def quantity_of(today: Today) -> float:
    """Return the kg of a row's coils, or the kg or the strips that it orders."""
    if isinstance(today, Coil):
        return today.count * today.kg
    return today.kg or today.strips or 0 if today else 0


def amount_of(row: DoneRow, today: Today) -> float:
    """Return the work in the unit of its sheet's row."""
    return row.count if isinstance(today, Order) and today.strips else row.kg


def is_as_listed(row: DoneRow, now: float) -> bool:
    """Return whether the sheet has the quantity that it had before this work was booked."""
    tolerance = COIL_TOLERANCE * row.kg / row.count if row.kind == "coil" else ROUNDING["kg"] / 2
    return row.listed is not None and abs(row.listed - now) <= tolerance


def booked_coils(rows: Sequence[DoneRow], now: float) -> int | None:
    """Return how many of these runs a row of `now` kg has booked, or None if that is not clear."""
    each, listed = rows[0].kg / rows[0].count, rows[0].listed
    if listed is None:
        return None
    # The rest of a coil may be in the row still, or have one of its own.
    lengths = accumulate((row.count for row in rows), initial=0.0)
    ends = ((length, math.ceil(length - SLACK)) for length in lengths)
    misses = [min(abs(listed - each * taken - now) for taken in own) for own in ends]
    count = min(range(len(misses)), key=misses.__getitem__)
    return count if misses[count] <= COIL_TOLERANCE * each else None


def left_after(rows: Sequence[DoneRow], today: Today) -> list[float]:
    """Return what an order would still ask for after none of the runs, after one, and so on."""
    made = accumulate((amount_of(row, today) for row in rows), initial=0.0)
    return [(rows[0].listed or 0) - each for each in made]


def booked_strips(rows: Sequence[DoneRow], today: Order, by_stock: int, is_new: bool) -> int | None:
    """The same for an order, of whose runs the stock sheet has booked the first `by_stock`.

    The order sheet must agree with that, unless the stock sheet `is_new` in none of them.
    """
    listed, now = rows[0].listed, quantity_of(today)
    if listed is None:
        return None
    left = left_after(rows, today)[by_stock]
    tolerance = STRIPS_TOLERANCE * (listed - left)
    if by_stock and now <= left + tolerance and (by_stock == len(rows) or now >= left - tolerance):
        return by_stock
    return 0 if (now > listed or is_as_listed(rows[0], now)) and not is_new else None


def found_again(rows: Sequence[DoneRow], sheet: SheetRows) -> list[tuple[DoneRow, bool]]:
    """Return each of one sheet's rows under today's name, and whether the sheet has it."""
    known = (row for row in rows if row.state != GONE)
    moves = sheet.moves(KnownRow(e.name, e.width, _coil_kg(e), e.cells) for e in known)
    moves |= _rests(rows, sheet)
    found = []
    for row in rows:
        name = (row.state != GONE and moves.get(row.name)) or row.name
        today, is_numbered = sheet.rows.get(name), sheet.is_numbered(name)
        if today is None or not _is_the_same(row, today, is_numbered):
            found.append((replace(row, cells=()), False))
            continue
        if isinstance(today, Order) and abs(today.width - row.width) >= ROUNDING["width"]:
            row = replace(row, width=today.width, listed=None)  # which makes it a question
        cells = sheet.record(name).cells if is_numbered else ()
        was = row.name if name != row.name and row.state == OPEN and not is_numbered else row.was
        found.append((replace(row, name=name, cells=cells, was=was), True))
    return found


def _coil_kg(row: DoneRow) -> float | None:
    return row.kg / row.count if row.kind == "coil" else None


def _is_the_same(row: DoneRow, today: Order | Coil, is_numbered: bool) -> bool:
    """Return whether a row of this name is the one that was worked on, and not its leftover."""
    same_width = abs(today.width - row.width) < ROUNDING["width"]
    if isinstance(today, Order):
        return same_width and row.state != GONE if is_numbered else same_width or row.state == OPEN
    if not is_numbered:
        return today.width > (1 - COIL_TOLERANCE) * row.width
    same_weight = row.count % 1 > 0 or abs(today.kg - row.kg / row.count) < ROUNDING["kg"]
    return same_width and same_weight and row.state != GONE


def _rests(rows: Sequence[DoneRow], sheet: SheetRows) -> dict[str, str | None]:
    """Return the rest of each coil that is gone, if it has a name such as "K1 rest" or "K1-2"."""
    begun: dict[str, list[DoneRow]] = {}
    for row in rows:
        if row.kind == "coil" and row.state == OPEN and row.count < 1 and row.name not in sheet:
            begun.setdefault(row.name, []).append(row)
    rests: dict[str, str | None] = {}
    for today in sheet.rows.values() if begun else ():
        stems = (today.name[:at] for at, sign in enumerate(today.name) if not sign.isalnum())
        for stem in (each for each in stems if each in begun):
            own = begun[stem]
            if _is_the_same(own[0], today, False) and booked_coils(own, quantity_of(today)):
                rests[stem] = today.name
    return rests
