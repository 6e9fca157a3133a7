"""Which field a header names, and in which unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from ckp.formats.sheets.sheet import Cell
from ckp.formats.tables.values.units import Units, unit_of
from ckp.formats.tables.vocabulary import LONGEST_HEADER, Phrases, mentions, paired, phrases, words

# The ranks of a match. Within the four in the middle, one that drops fillers is one more.
CHOSEN, SURE, VAGUE, LAST_RESORT, FALLBACK, ODD_UNIT = -1, 0, 2, 4, 6, 9


@dataclass(frozen=True, eq=False)
class Field:
    """A column to look for, by its `names`, or else by `vague`, `last_resort` or `fallback`.

    A number has `units`, which may be none. With `thousands`, 12.500 is likelier a large number
    than one with three decimals. An `amount` adds up over rows, so rows cannot share one. Without
    `convert`, numbers stay in the column's own unit. With `zero_matters` an empty cell is more
    than 0, so a dash, which is also how spreadsheets show 0, is refused. A cell in the unit of one
    of `or_else` belongs to that field. With `rivals`, even a vague second header raises a doubt,
    and with `first_counts` none does.
    A "run" is a strip's length, and the unit of a "price" is what it is the price of.
    While the column is not found, so does an unknown header with a word of the `giveaways`.
    A header with a word of `unless` means something else.
    """

    key: str
    names: Phrases
    units: Units | None = None
    vague: Phrases = frozenset()
    last_resort: Phrases = frozenset()
    fallback: Phrases = frozenset()
    kind: Literal["plain", "run", "price", "date", "rank", "flag"] = "plain"
    thousands: bool = False
    amount: bool = False
    convert: bool = True
    zero_matters: bool = False
    or_else: tuple["Field", ...] = ()
    rivals: bool = False
    first_counts: bool = False
    giveaways: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()


NAME = Field(
    "name",
    phrases("name"),
    vague=phrases("name_vague"),
    last_resort=phrases("name_last_resort"),
    fallback=phrases("name_of_part")
    | paired(phrases("name_of_part", "name_vague", "name_last_resort"), phrases("numbered")),
)


class Heading(NamedTuple):
    """A header that names a column. A lower `rank` is a surer match.

    `source` says where the `unit` was found. `unit_place` is a column with a unit for each row,
    and `joined` holds further columns whose text is added to this one's, or whose counts multiply
    it. A `section` such as 1.5 x 200 gives both a thickness and a width.
    """

    rank: int
    place: int
    text: str
    column: Field
    unit: str
    source: str = "the header"
    unit_place: int | None = None
    joined: tuple[int, ...] = ()
    section: bool = False

    @property
    def vague(self) -> bool:
        return VAGUE <= self.rank < ODD_UNIT


def headings(cells: Mapping[int, Cell], columns: Sequence[Field]) -> list[Heading]:
    """Return the cells of a row that name one of the columns, the surest first."""
    found = (
        heading_of(text, tuple(columns), place)
        for place, text in cells.items()
        if isinstance(text, str)
    )
    return sorted(filter(None, found), key=lambda match: match[:2])


def heading_of(text: str, columns: tuple[Field, ...], place: int = 0) -> Heading | None:
    best = _best_match(text, columns) if len(text) <= LONGEST_HEADER else None
    return best._replace(place=place) if best else None


def unit_in(text: str, column: Field) -> str:
    """Return the unit in a header that the user has given to the column."""
    units = column.units or {}
    if given := _units_among(words(spelt_out(text)), units):
        return given
    bracketed = re.split(r"[(\[\uff08]", text, maxsplit=1)[1:]
    return unit_of(bracketed[0]) if bracketed and units else ""


def spelt_out(text: str) -> str:
    """Split StripWidth into two words, and spell out the lone sign of "Tolerance +" or "+ %"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).replace("(')", "(ft)")
    text = re.sub(r"(?<=[(\[])um(?=[)\]])", "µm", text)
    if "+" in text and re.search("[-−–]", text):
        return text
    if not (mentions(text, "tolerance") or words(text) == ("%",)):
        return text
    return re.sub(r"[-−–](?![ _]*[^\W_])", " minus ", text.replace("+", " plus "))


@lru_cache(maxsize=4096)
def _best_match(text: str, columns: tuple[Field, ...]) -> Heading | None:
    matches = [match for column in columns if (match := _match(text, column))]
    return min(matches, key=lambda match: match.rank, default=None)


def _units_among(said: Sequence[str], units: Units) -> str:
    given = [word for word in said if word in units]
    if len(given) > 1 and given[0] == "in":
        del given[0]  # as in "width in mm"
    return given[0] if len({units[word] for word in given}) == 1 else " ".join(given)


def _match(text: str, column: Field) -> Heading | None:
    units = column.units or {}
    said = words(spelt_out(text))
    if column.unless and mentions(text, *column.unless):
        return None
    unit = _units_among(said, units)
    named = [word for word in said if word not in units and not (word == "in" and unit)]
    core = [word for word in named if word not in phrases("fillers")]
    tiers = {SURE: column.names, VAGUE: column.vague, LAST_RESORT: column.last_resort}
    tiers[FALLBACK] = column.fallback
    for tier, known in tiers.items():
        for rank, label in enumerate((named, core), tier):
            phrase = " ".join(label or said)
            if (phrase and phrase in known) or (unit and " ".join([*label, "*"]) in known):
                return Heading(rank, 0, text, column, unit)
    # A unit that is not known has to be reported, so the header still counts, as a last resort.
    before, *bracketed = re.split(r"[(\[\uff08]", text, maxsplit=1)
    if bracketed and unit_of(before) in column.names:
        return Heading(ODD_UNIT, 0, text, column, unit_of(bracketed[0]) if units else "")
    return None
