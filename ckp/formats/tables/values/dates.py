"""Dates as people write them. A column's dates settle between them which part is the day."""

import re
from collections.abc import Collection
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import Any

from ckp.formats.tables.vocabulary import data_file, listed, means, words
from ckp.steel.input.model import AT_ONCE

# Where the day stands among the three parts.
ORDERS = {"day-first": 0, "month-first": 1, "year-first": 2}
_TIME = re.compile(r"[T ,]+[0-9]{1,2}:[0-9]{2}.*")
_DAY_ZERO = date(1899, 12, 30)
# Day numbers of spreadsheets, from 1982 to 2064.
_SERIALS = range(30_000, 60_000)

# The date under each order of the parts that makes sense of the text.
Readings = dict[str, date]


@lru_cache(maxsize=4096)
def parse_date(text: str) -> Readings:
    """Return the date under each order that makes sense of the text, if any does."""
    text = re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", r"\1-\2-\3", _TIME.sub("", text[:100]))
    if (serial := re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text)) and int(serial[1]) in _SERIALS:
        return dict.fromkeys(ORDERS, _DAY_ZERO + timedelta(int(serial[1])))
    parts = re.findall(r"[0-9]+|[a-z\u0430-\u044f]{3,}", " ".join(words(text)))
    if len(parts) != 3 or any(len(part) > 4 for part in parts if part.isdigit()):
        return {}
    year_first = len(parts[0]) == 4 and parts[0].isdigit()
    # A year in front, or a month's name, says nothing about how the other cells are written.
    if year_first or not "".join(parts).isdigit():
        day = _parsed(parts, "year-first" if year_first else "day-first")
        return dict.fromkeys(ORDERS, day) if day else {}
    dotted, dashed = "." in text, re.fullmatch(r"[0-9]{2}-[0-9]{2}-[0-9]{2}", text)
    orders = list(ORDERS)[: 1 if dotted else 3 if dashed else 2]  # dots never follow a month
    days = {order: _parsed(parts, order) for order in orders if len(parts[2]) in (2, 4)}
    # dateutil takes another order where the given one makes no sense.
    return {
        order: day for order, day in days.items() if day and day.day == int(parts[ORDERS[order]])
    }


def parse_due(text: str) -> Readings:
    """Return the readings of a due date, which may also be a word such as ASAP."""
    return dict.fromkeys(ORDERS, AT_ONCE) if means(text, "at_once") else parse_date(text)


def _parsed(parts: list[str], order: str) -> date | None:
    first = {"dayfirst": order == "day-first", "yearfirst": order == "year-first"}
    try:
        found = _parser().parse("-".join(parts), default=datetime.min, ignoretz=True, **first)
    except (ValueError, OverflowError):
        return None
    whole = found.year > 1 and found.time() == datetime.min.time()
    return found.date() if whole else None


@cache
def _parser() -> Any:
    """Return dateutil's parser, with the months in each language, whole or cut short."""
    from dateutil import parser

    months = zip(*map(listed, data_file("headers.toml")["months"].values()), strict=True)
    starts = [{name[:end] for name in names for end in range(3, 12)} for names in months]
    own = [tuple(each.difference(*(s for s in starts if s is not each))) for each in starts]
    names = {"MONTHS": own, "WEEKDAYS": [], "JUMP": ["-"]}
    return parser.parser(type("Names", (parser.parserinfo,), names)())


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
