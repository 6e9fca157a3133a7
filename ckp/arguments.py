"""Checks of what a call of the pricer is given: vectors over the items, and branching rules."""

import math
from typing import Any

import numpy as np

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.grid import NO_LIMIT, Floats, Ints, Rules
from ckp.base.limits import MAX_COUNT, MAX_LISTED, MAX_VALUE

# The usual solvers' duals may have the wrong sign by so much.
LP_TOLERANCE = 1e-6


def vector(given: Any, where: str, size: int) -> Floats:
    array = _array(given, where, size)
    if array.dtype != object:
        floats: Floats = np.array(array, dtype=np.float64)
        if (np.abs(floats) <= MAX_VALUE).all():
            return floats
    return np.array([fields.number(x, f"{where}[{i}]") for i, x in enumerate(array)], float)


def limits(given: Any, size: int) -> Ints:
    array = _array(given, "limits", size)
    if array.dtype.kind == "i" and (array >= 0).all():
        return np.array(array, dtype=np.int64)
    return np.array(
        [
            NO_LIMIT if x is None or x == math.inf else fields.count(x, f"limits[{i}]")
            for i, x in enumerate(array.tolist())
        ],
        dtype=np.int64,
    )


def threshold(given: Any) -> float:
    if isinstance(given, float | np.floating) and given == -math.inf:
        return -math.inf
    return fields.number(given, "threshold")


def rules(
    size: int, at_least: Any, apart: Any, together: Any, exclude: Any, penalties: Any
) -> Rules | None:
    """Return the rules of one call, or None if they ask for nothing."""
    least = [] if at_least is None else _counts(at_least, "at_least", size)
    checked = Rules(
        least if any(least) else (),
        _pairs(apart, "apart", size),
        _pairs(together, "together", size),
        [_counts(row, f"exclude[{i}]", size) for i, row in enumerate(_rows(exclude, "exclude"))],
        [_penalty(row, i, size) for i, row in enumerate(_rows(penalties, "penalties"))],
    )
    return checked if any(checked) else None


def _array(given: Any, where: str, size: int) -> Any:
    """Return the numbers as a flat array, of objects unless NumPy knows them all as numbers."""
    if np.ma.is_masked(given):
        raise InputError(f"{where} has masked entries")
    try:
        array = np.asarray(given)
    except (TypeError, ValueError):
        raise InputError(f"{where} must be a flat list of numbers") from None
    if array.shape != (size,):
        found = f"has {len(array)}" if array.ndim == 1 else f"has the shape {array.shape}"
        raise InputError(f"{where} must be a flat list of {size} numbers, but {found}")
    return array if array.dtype.kind in "fiu" else np.array(list(given), dtype=object)


def _counts(given: Any, where: str, size: int) -> list[int]:
    array = _array(given, where, size)
    numbers: list[int] = array.tolist()
    if (
        array.dtype.kind == "i"
        and 0 <= min(numbers, default=0) <= max(numbers, default=0) <= MAX_COUNT
    ):
        return numbers
    return [fields.count(x, f"{where}[{i}]") for i, x in enumerate(numbers)]


def _rows(given: Any, where: str) -> Any:
    """Return a list of rules or of items. They come in no order, so a set is taken too."""
    if given is None:
        return ()
    if type(given) in (list, tuple, set, frozenset):
        return given
    return fields.sequence(given, where, MAX_LISTED)


def _items(given: Any, size: int, where: str, place: int) -> list[int]:
    if type(given) is tuple or type(given) is list:
        for item in given:
            if type(item) is not int or not 0 <= item < size:
                break
        else:
            return list(given)
    where = f"{where}[{place}]"
    if given is None:
        raise InputError(f"{where} must list items by index, not None")
    return [fields.count(i, f"an index in {where}", 0, size - 1) for i in _rows(given, where)]


def _pairs(given: Any, where: str, size: int) -> list[tuple[int, int]]:
    pairs = []
    for place, row in enumerate(_rows(given, where)):
        items = _items(row, size, where, place)
        if len(items) != 2:
            raise InputError(f"{where}[{place}] must be a pair of items, not {fields.shown(row)}")
        pairs.append((items[0], items[1]))
    return pairs


def _penalty(row: Any, place: int, size: int) -> tuple[list[int], float]:
    if not isinstance(row, tuple | list) or len(row) != 2:
        raise InputError(f"penalties[{place}] must be (items, amount), not {fields.shown(row)}")
    items, amount = _items(row[0], size, "penalties", place), row[1]
    if len(set(items)) < len(items):
        raise InputError(f"penalties[{place}] lists an item twice: {fields.shown(items)}")
    if type(amount) is not float or not 0 <= amount <= MAX_VALUE:
        where = f"the amount of penalties[{place}]"
        if -LP_TOLERANCE <= fields.number(amount, where) < 0:
            amount = 0.0
        amount = fields.number(amount, where, low=0)
    return items, amount
