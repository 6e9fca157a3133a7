"""The items of an instance as one array for each field, as `Instance.from_arrays` takes them."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.grid import FREE, NO_LIMIT, Floats, Ints
from ckp.base.limits import MAX_ITEMS, MAX_NAME, MAX_VALUE, MAX_WIDTH

# Below this, a double times a million is rounded as its decimal is.
_LARGEST_DECIMAL = 1e6
_LARGEST_EXACT = 2**52


class PlainItems(NamedTuple):
    """Items that are known to be valid. A row has a width in millionths, a limit and a group."""

    columns: "ItemColumns"  # copies of those that were given
    rows: Ints
    values: Floats


class ItemColumns(NamedTuple):
    """The arrays as they were given. All but the first two may be None."""

    widths: Any
    values: Any
    limits: Any
    group_index: Any
    names: Any

    def rows(self, groups: int) -> Iterator[tuple[Any, Any, Any, Any, int]]:
        """Yield each item's name, width, value and limit, unchecked, and the place of its group."""
        widths = fields.sequence(self.widths, "widths", MAX_ITEMS)

        def column(given: Any, where: str, default: Iterable[Any] | None = None) -> list[Any]:
            rows = fields.sequence(default if given is None else given, where, MAX_ITEMS)
            if len(rows) != len(widths):
                raise InputError(f"{where} has {len(rows)} entries, but widths has {len(widths)}")
            return rows

        rows = zip(
            column(self.names, "names", map(str, range(len(widths)))),
            widths,
            column(self.values, "values"),
            column(self.limits, "limits", [None] * len(widths)),
            column(self.group_index, "group_index", [FREE] * len(widths)),
            strict=True,
        )
        for place, (name, width, value, limit, index) in enumerate(rows):
            index = fields.count(index, f"group_index[{place}]", FREE, groups - 1)
            unlimited = isinstance(limit, float | np.floating) and limit == math.inf
            yield name, width, value, None if unlimited else limit, index

    def plain(self, groups: int) -> PlainItems | None:
        """Return the items if a check of whole arrays shows them valid. If not, `rows` may."""
        widths = _numbers(self.widths)
        if widths is None or not 0 < (size := len(widths)) <= MAX_ITEMS:
            return None
        values = _numbers(self.values, size)
        limits = np.full(size, np.inf) if self.limits is None else _numbers(self.limits, size)
        index = (
            np.full(size, FREE) if self.group_index is None else _numbers(self.group_index, size)
        )
        if values is None or limits is None or index is None or not _are_names(self.names, size):
            return None
        rows, floats = np.empty((size, 3), np.int64), values.astype(np.float64)
        if not (
            np.abs(floats).max() <= MAX_VALUE
            and _put_widths(widths, rows[:, 0])
            and _put_counts(np.minimum(limits, NO_LIMIT), rows[:, 1], 0, NO_LIMIT)
            and _put_counts(index, rows[:, 2], FREE, groups - 1)
            and not ((limits > _LARGEST_EXACT) & (limits < np.inf)).any()
        ):
            return None
        names = self.names and list(self.names)
        return PlainItems(ItemColumns(widths, values, limits, index, names), rows, floats)


def _numbers(given: Any, size: int | None = None) -> Any:
    """Return a copy as a flat array of this size, if it holds only integers or doubles."""
    if type(given) in (list, tuple, range) and len(given) <= MAX_ITEMS:
        if not (kinds := set(map(type, given))) <= {int, float, type(None)}:
            return None
        given = (
            [math.inf if each is None else each for each in given] if type(None) in kinds else given
        )
    elif type(given) is not np.ndarray:
        return None
    array = np.array(given)
    plain = array.dtype == np.float64 or array.dtype.kind == "i"
    if plain and array.ndim == 1 and size in (None, len(array)):
        return array.astype(np.int64, copy=False) if array.dtype.kind == "i" else array
    return None


def _are_names(names: Any, size: int) -> bool:
    return names is None or (
        type(names) in (list, tuple)
        and set(map(type, names)) == {str}
        and len({*names, ""}) - 1 == len(names) == size
        and max(map(len, names)) <= MAX_NAME
        and "".join(names).isprintable()
    )


def _put_widths(widths: Any, target: Ints) -> bool:
    whole = widths.dtype.kind == "i"
    if not (widths.min() > 0 and widths.max() <= (MAX_WIDTH if whole else _LARGEST_DECIMAL)):
        return False
    target[:] = widths * fields.MICRO if whole else np.rint(widths * fields.MICRO)
    return whole or bool(target.all() and np.abs(target / fields.MICRO - widths).max() <= 1e-9)


def _put_counts(counts: Any, target: Ints, low: int, high: int) -> bool:
    if not low <= counts.min() <= counts.max() <= high:
        return False
    target[:] = counts
    return counts.dtype.kind == "i" or bool((target == counts).all())
