"""Which field a header names, and in which unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from ckp.formats.tables.values.units import Units, unit_of
from ckp.formats.tables.vocabulary import LONGEST_HEADER, Phrases, mentions, paired, phrases, words

# The ranks of a match. A field's n-th list of names gives 2n, and one more if fillers are dropped.
# A LOOSE match has other words too, which say nothing that is known to matter.
CHOSEN, VAGUE, LOOSE = -1, 2, 20
# Beside a field's word, one of these makes it another thing: Stock length, Max width, Hole qty.
_QUALIFYING = (
    *("qualifiers", "harmless", "for_the_shop", "money", "gross", "traits", "measures", "finishes"),
    *("least", "most", "limits", "tolerance", "under", "over", "total", "spent", "spent_vague"),
    *("multiplier", "in_stock", "width", "length", "height", "thickness", "weight", "quantity"),
    *("pieces", "demand", "number", "unit", "trim", "kerf", "surplus", "material", "machine"),
)
_BRACKET = r"[(\[\uff08]"


@dataclass(frozen=True, eq=False)
class Field:
    """A column to look for.

    Attributes:
        names: Its headers, in lists from the surest to the vaguest.
        units: Those of its numbers, which may be none. None for a field that is no number.
        kind: A "run" is a strip's length, and the unit of a "price" is what it is the price of.
        amount: It adds up over rows, so rows cannot share one.
        thousands: 12.500 is likelier a large number than one with three decimals.
        convert: Its numbers are put in mm or kg, and do not stay in the column's unit.
        zero_matters: An empty cell is more than 0, so a dash, which may mean 0, is refused.
        or_else: A cell in the unit of one of these fields belongs to that.
        hints: While it is absent, a header with a word of these meanings may be it.
        unless: A header with a word of these meanings is something else.
    """

    key: str
    names: Sequence[Phrases]
    units: Units | None = None
    kind: Literal["plain", "run", "price", "date", "rank", "flag"] = "plain"
    amount: bool = False
    thousands: bool = False
    convert: bool = True
    zero_matters: bool = False
    or_else: tuple["Field", ...] = ()
    hints: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()


def _numbered(*meanings: str) -> Phrases:
    return paired(phrases(*meanings), phrases("numbered"))


# An order's or a part's number comes before its description.
NAME = Field(
    "name",
    [
        *map(phrases, ("name", "name_vague", "name_last_resort")),
        phrases("name_of_part") | _numbered("name_of_part", "name_vague", "name_last_resort"),
        phrases("goods", "description", "code") | _numbered("goods"),
        phrases("batch") | _numbered("batch"),
    ],
)


# From this rank on, a column names rows only if no order's number does.
PART_RANK = 6


class Heading(NamedTuple):
    """A header that names a field. A lower `rank` is a surer match.

    `source` says where the `unit` was found. `unit_place` is a column with a unit for each row,
    and `joined` holds further columns whose text is added to this one's, or whose counts multiply
    it. A `section` such as 1.5 x 200 gives both a thickness and a width. Of a size such as
    60 x 40 x 30, this field is the `side` of that place.
    """

    rank: int
    place: int
    text: str
    field: Field
    unit: str
    source: str = "the header"
    unit_place: int | None = None
    joined: tuple[int, ...] = ()
    section: bool = False
    side: int | None = None

    @property
    def key(self) -> str:
        return self.field.key


def headings(titles: Mapping[int, str], fields: Sequence[Field]) -> list[Heading]:
    """Return the titles that name one of the fields, the surest first."""
    found = (heading_of(text, tuple(fields), place) for place, text in titles.items())
    return sorted(filter(None, found), key=lambda match: match[:2])


def heading_of(text: str, fields: tuple[Field, ...], place: int = 0) -> Heading | None:
    best = _best_match(text, fields) if len(text) <= LONGEST_HEADER else None
    return best._replace(place=place) if best else None


def unit_in(text: str, field: Field) -> str:
    """Return the unit in a header that is taken for the field, even one that is not known."""
    given = _units_among(words(spelt_out(text)), field.units or {})
    bracketed = re.split(_BRACKET, text, maxsplit=1)[1:]
    return given or (unit_of(bracketed[0]) if bracketed and field.units else "")


@lru_cache(maxsize=4096)
def spelt_out(text: str) -> str:
    """Split StripWidth and Angle1 into words, and spell out the lone sign of "Tolerance +"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[A-Za-z]{3})(?=[0-9])", " ", text)
    text = re.sub(r"(?i)\b(?:sq\.?|square) ?(?:(f)(?:oo|ee)?t|m(?:etre|eter)?s?)\b", _area, text)
    text = re.sub(r"(?<=[(\[])um(?=[)\]])", "µm", text.replace("(')", "(ft)"))
    if "+" in text and re.search("[-−–]", text):
        return text
    if not (mentions(text, "tolerance") or words(text) == ("%",)):
        return text
    return re.sub(r"[-−–](?![ _]*[^\W_])", " minus ", text.replace("+", " plus "))


def _area(found: re.Match[str]) -> str:
    return "sqft" if found[1] else "sqm"


@lru_cache(maxsize=4096)
def _best_match(text: str, fields: tuple[Field, ...]) -> Heading | None:
    matches = [match for field in fields if (match := _match(text, field))]
    return min(matches, key=lambda match: match.rank, default=None)


def _units_among(said: Sequence[str], units: Units) -> str:
    given = [word for word in said if word in units]
    if len(given) > 1 and given[0] == "in":
        del given[0]  # as in "width in mm"
    return given[0] if len({units[word] for word in given}) == 1 else " ".join(given)


@cache
def _qualifying() -> Phrases:
    return phrases(*_QUALIFYING) - phrases("nouns")


def _match(text: str, field: Field) -> Heading | None:
    if field.unless and mentions(text, *field.unless):
        return None
    units, said = field.units or {}, words(spelt_out(text))
    unit = _units_among(said, units)
    named = [word for word in said if word not in units and not (word == "in" and unit)]
    core = [word for word in named if word not in phrases("fillers")]

    def is_among(label: Sequence[str], names: Phrases) -> bool:
        return " ".join(label or said) in names or (bool(unit) and " ".join([*label, "*"]) in names)

    for tier, names in enumerate(field.names):
        for rank, label in enumerate((named, core), 2 * tier):
            if said and (is_among(label, names) or " ".join(said) in names):
                return Heading(rank, 0, text, field, unit)
    before, *bracketed = re.split(_BRACKET, text, maxsplit=1)
    if field.units is None:  # as in "Grade (EN 10130)"
        known = bracketed and unit_of(before) in field.names[0]
        return Heading(LOOSE - 1, 0, text, field, "") if known else None
    inside = words(bracketed[0]) if bracketed else ()
    outside = [word for word in core if word not in inside]
    rest = [word for word in outside if word in _qualifying() or word.isdigit()]
    unknown = set(outside) - set(rest) - phrases("nouns")
    if unknown and mentions(text, "each"):  # "Qty per frame" is not the whole quantity
        return None
    if (rest or (unit and not unknown)) and any(is_among(rest, names) for names in field.names):
        # Any other words in brackets are a unit that is not known, which has to be asked about.
        return Heading(LOOSE, 0, text, field, unit if outside == core else unit_of(bracketed[0]))
    return None
