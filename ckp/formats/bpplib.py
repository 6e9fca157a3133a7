"""BPPLIB's text format: a count, the capacity, then a width a line, with or without a demand."""

import io
import re
from collections import Counter
from collections.abc import Iterator

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_DEMAND, MAX_ITEMS
from ckp.planning.job import Job, JobItem, Stock

_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{0,30})?")


def parse_bpplib(text: str) -> Job:
    """A job of free items, each named by its width. A bin costs 1, so the cost counts the bins."""
    lines = _lines(text)
    where, number = _single(lines, "the number of items")
    stated = fields.count(number, where)
    where, number = _single(lines, "the capacity")
    capacity = fields.width(number, where)
    demands: Counter[float] = Counter()
    found = size = 0
    for where, numbers in lines:
        found, size = found + 1, size or min(len(numbers), 2)
        if len(numbers) != size:
            expected = "a width" if size == 1 else "a width and a demand"
            raise InputError(f"{where}: expected {expected}, and nothing else")
        if found > stated:
            raise InputError(f"{where}: more items than the {stated} that the first line states")
        width = fields.width(numbers[0], f"{where}: the width")
        demand = numbers[1] if size == 2 else 1
        demands[width] += fields.count(demand, f"{where}: the demand", high=MAX_DEMAND)
        if len(demands) > MAX_ITEMS:
            raise InputError(f"{where}: more than {MAX_ITEMS:,} different widths")
    if found < stated:
        raise InputError(f"the first line states {stated} items, but the file ends after {found}")
    items = [JobItem(str(width), width, demand) for width, demand in demands.items()]
    return Job([Stock("bin", capacity, cost=1)], items=items)


def _lines(text: str) -> Iterator[tuple[str, list[float]]]:
    for place, line in enumerate(io.StringIO(text, newline=None), 1):
        words = line.split(maxsplit=3)[:3]
        for word in words:
            if not _NUMBER.fullmatch(word):
                raise InputError(f"line {place}: {shown(word)} is not a number of a BPPLIB file")
        if words:
            yield f"line {place}", [float(word) if "." in word else int(word) for word in words]


def _single(lines: Iterator[tuple[str, list[float]]], what: str) -> tuple[str, float]:
    where, numbers = next(lines, ("the end of the file", []))
    if len(numbers) != 1:
        raise InputError(f"{where}: expected {what} on a line of its own")
    return f"{where}: {what}", numbers[0]
