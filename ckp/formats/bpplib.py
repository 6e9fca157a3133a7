"""BPPLIB's text format: a count, the capacity, then a width a line, with or without a demand."""

import io
import re
from collections import Counter
from itertools import islice

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_DEMAND, MAX_ITEMS
from ckp.widths.job import Job, JobItem, Stock

_BLOCK = 10_000  # lines
_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{0,30})?")


def parse_bpplib(text: str) -> Job:
    """Return a job of items named by their widths. A bin costs 1, so the cost counts the bins."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n") + "\n"
    stream = io.StringIO(text)
    filled = filter(str.strip, stream)
    try:
        stated = fields.count(*_single(line := next(filled, ""), "the number of items"))
        capacity = fields.width(*_single(line := next(filled, ""), "the capacity"))
    except InputError as error:
        raise _at_line(text, stream.tell() - len(line), error) from None
    start = stream.tell()
    # Equal lines are only counted, so each distinct one is parsed once.
    repeats: Counter[str] = Counter()
    parsed: dict[str, tuple[float, int]] = {}
    widths: set[float] = set()
    found = size = 0
    while block := list(islice(filled, min(_BLOCK, stated - found))):
        found += len(block)
        repeats.update(block)
        for line in reversed(list(islice(reversed(repeats), len(repeats) - len(parsed)))):
            try:
                size = size or min(len(line.split()), 2)
                parsed[line] = _item(line, size)
                widths.add(parsed[line][0])
                if len(widths) > MAX_ITEMS:
                    raise InputError(f"more than {MAX_ITEMS:,} different widths")
            except InputError as error:
                raise _at_line(text, text.index(f"\n{line}", start - 1) + 1, error) from None
    if found < stated:
        raise InputError(f"the first line states {stated} items, but the file ends after {found}")
    if line := next(filled, ""):
        cause = f"more items than the {stated} that the first line states"
        raise _at_line(text, stream.tell() - len(line), cause)
    demands: Counter[float] = Counter()
    for line, (width, demand) in parsed.items():
        demands[width] += repeats[line] * demand
    items = [JobItem(str(width), width, demand) for width, demand in demands.items()]
    return Job([Stock("bin", capacity, cost=1)], items=items)


def _single(line: str, what: str) -> tuple[float, str]:
    if len(numbers := _numbers(line)) != 1:
        raise InputError(f"expected {what} on a line of its own")
    return numbers[0], what


def _item(line: str, size: int) -> tuple[float, int]:
    if len(numbers := _numbers(line)) != size:
        expected = "a width" if size == 1 else "a width and a demand"
        raise InputError(f"expected {expected}, and nothing else")
    width, demand = fields.width(numbers[0], "the width"), numbers[1] if size == 2 else 1
    return width, fields.count(demand, "the demand", high=MAX_DEMAND)


def _numbers(line: str) -> list[float]:
    words = line.split(maxsplit=3)[:3]
    for word in words:
        if not _NUMBER.fullmatch(word):
            raise InputError(f"{shown(word)} is not a number of a BPPLIB file")
    return [float(word) if "." in word else int(word) for word in words]


def _at_line(text: str, offset: int, cause: InputError | str) -> InputError:
    line = text.count("\n", 0, offset) + 1
    return InputError(f"{f'line {line}' if offset < len(text) else 'the end of the file'}: {cause}")
