"""Units of measure: their spellings, their sizes, and the user's choice among them."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.sheets.sheet import Cell, text_of
from ckp.formats.tables.values import numerals
from ckp.formats.tables.vocabulary import data_file, listed, phrases, words


class Unit(NamedTuple):
    """A unit's usual name, and its size in millimetres, kilograms or the like."""

    name: str
    size: Decimal


CURRENCY_SIGN = "[$€£¥₺₽₹]"
# By each of their spellings.
Units = Mapping[str, Unit]


def _spelt(sizes: Mapping[str, str]) -> dict[str, Unit]:
    spellings = data_file("headers.toml")["units"]
    return {
        word: Unit(name, Decimal(size))
        for name, size in sizes.items()
        for word in [name, *listed(spellings[name])]
    }


LENGTHS = _spelt({"mm": "1", "cm": "10", "m": "1000", "in": "25.4", "ft": "304.8", "yd": "914.4"})
AREAS = _spelt({"m2": "1000000", "ft2": "92903.04"})
# A gauge number has no size of its own: a table gives it one.
GAUGES = _spelt(dict.fromkeys(["ga", "msg", "bwg", "swg"], "1"))
THICKNESSES = LENGTHS | _spelt({"micron": "0.001", "mil": "0.0254"}) | GAUGES
WEIGHTS = _spelt(
    {"kg": "1", "t": "1000", "lb": "0.45359237", "ton": "1000"}
    | {"short-ton": "907.18474", "long-ton": "1016.0469088", "cwt": "45.359237"}
)
PER_WEIGHT = {word: Unit(name, 1 / size) for word, (name, size) in WEIGHTS.items()}
PER_CENT = _spelt({"%": "1"})
PIECES = _spelt({"pcs": "1"})
NO_UNITS: Units = {}
MEASURES = THICKNESSES | WEIGHTS
IMPERIAL = frozenset({"in", "ft", "yd", "lb", "short-ton", "long-ton", "cwt", *GAUGES})

_SYSTEMS = {"metric": "mm,kg", "si": "mm,kg", "imperial": "in,lb", "us": "in,lb"}


@lru_cache(maxsize=4096)
def unit_of(text: str) -> str:
    """Return the unit that a text names, to be looked up in a column's units. Empty for none."""
    if text.strip() in ("'", "\u2032", "\u2019"):
        return "ft"
    if text.strip(" )]") == "um":  # in a sentence or in capitals, it is another word
        return "micron"
    named = [word for word in words(text) if word not in phrases("fillers")]
    return " ".join(named[1:] if len(named) > 1 and named[0] == "in" else named)


def number_in(cell: Cell | None) -> float | None:
    """Return the number in a cell roughly, for judging its row or its column."""
    numeral = numerals.parse(text_of(cell))
    unit = unit_of(numeral.unit) if numeral else ""
    if numeral is None or not (unit in ("", "%") or unit in MEASURES or unit in PIECES):
        return None
    return float(max(numeral.readings.values()))


def unit_names(units: Units) -> str:
    return ", ".join(dict.fromkeys(unit.name for unit in units.values()))


class ChosenUnits(NamedTuple):
    """What the option `units` names. `run` is for the length of a strip, where orders give one."""

    length: str | None = None
    weight: str | None = None
    run: str | None = None


def choose_units(text: object) -> ChosenUnits:
    """Parse such as "in,lb". Of two lengths, the greater is for a strip's length."""
    if text in (None, ""):
        return ChosenUnits()
    if isinstance(text, list | tuple):
        text = ",".join(map(str, text))
    named = words(_SYSTEMS.get(text.lower(), text)) if isinstance(text, str) else ()
    lengths = sorted({LENGTHS[word] for word in named if word in LENGTHS}, key=lambda u: u.size)
    weights = {WEIGHTS[word].name for word in named if word in WEIGHTS}
    unknown = any(word not in LENGTHS and word not in WEIGHTS for word in named)
    if not named or unknown or len(lengths) > 2 or len(weights) > 1:
        raise InputError(
            f"units: {shown(text)} is not a length and a weight, such as in,lb or mm,t. "
            f"Choose from {unit_names(LENGTHS)} and {unit_names(WEIGHTS)}"
        )
    length, run = [*(unit.name for unit in lengths), None, None][:2]
    return ChosenUnits(length, re.sub("^ton$", "t", weights.pop()) if weights else None, run)
