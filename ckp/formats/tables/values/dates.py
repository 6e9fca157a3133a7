"""Dates as people write them. A column's dates settle between them which part is the day."""

import contextlib
import re
from collections.abc import Collection
from datetime import date, timedelta
from functools import cache, lru_cache

from ckp.formats.tables.vocabulary import data_file, listed, words

# Where the year, the month and the day stand.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_TIME = re.compile(r"[T ,]+[0-9]{1,2}:[0-9]{2}.*")
_DAY_ZERO = date(1899, 12, 30)
# Day numbers of spreadsheets, from 1982 to 2064.
_SERIALS = range(30_000, 60_000)

# The date under each order of the parts that makes sense of the text.
Readings = dict[str, date]


@lru_cache(maxsize=4096)
def parse_date(text: str) -> Readings:
    """Return the date under each order that makes sense of the text, if any does."""
    text = _TIME.sub("", text)
    if (serial := re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text)) and int(serial[1]) in _SERIALS:
        return dict.fromkeys(ORDERS, _DAY_ZERO + timedelta(int(serial[1])))
    text = re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", r"\1-\2-\3", text)
    parts = re.findall(r"[0-9]+|[a-z]{3,}", " ".join(words(text)))
    if len(parts) != 3 or any(len(part) > 4 for part in parts if part.isdigit()):
        return {}
    readings = {}
    for order in _possible_orders(text, parts):
        year, month, day = (parts[place] for place in ORDERS[order])
        with contextlib.suppress(ValueError, KeyError):
            if len(year) in (2, 4):
                number = int(month) if month.isdigit() else _months()[month]
                readings[order] = date(int(year) + 2000 * (len(year) == 2), number, int(day))
    # A year in front, or a month's name, says nothing about how the other cells are written.
    if readings and (len(parts[0]) == 4 or not "".join(parts).isdigit()):
        return dict.fromkeys(ORDERS, next(iter(readings.values())))
    return readings


def _possible_orders(text: str, parts: list[str]) -> list[str]:
    if len(parts[0]) == 4 and parts[0].isdigit():
        return ["year-first"]
    if re.fullmatch(r"[0-9]+\. ?[0-9]+\. ?[0-9]+\.?", text):
        return ["day-first"]  # nobody puts the month first between dots
    if re.fullmatch(r"[0-9]{2}-[0-9]{2}-[0-9]{2}", text):
        return list(ORDERS)
    return ["day-first", "month-first"]


@cache
def _months() -> dict[str, int]:
    """Return each month by its names and their beginnings, but for those that two share."""
    months: dict[str, set[int]] = {}
    for names in data_file("headers.toml")["months"].values():
        for number, name in enumerate(listed(names), 1):
            for end in range(3, len(name) + 1):
                months.setdefault(name[:end], set()).add(number)
    return {start: min(numbers) for start, numbers in months.items() if len(numbers) == 1}


def suiting_orders(column: Collection[Readings]) -> list[str]:
    return [order for order in ORDERS if all(order in readings for readings in column)]


def common_orders(column: Collection[Readings]) -> list[str]:
    """Return the orders that suit every date, less those that rank them as an earlier one does."""
    rankings: dict[tuple[int, ...], str] = {}
    for order in suiting_orders(column):
        days = [readings[order] for readings in column]
        places = {day: place for place, day in enumerate(sorted(set(days)))}
        rankings.setdefault(tuple(places[day] for day in days), order)
    return list(rankings.values())
