"""What the user says about the files: the options that settle what a table leaves open."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Choice
from ckp.formats.sheets.sheet import MARKS
from ckp.formats.tables.values import dates, gauges, numerals
from ckp.formats.tables.values.units import ChosenUnits, choose_units
from ckp.steel.input.plant import checked_density

# The options that may be repeated, each for one table or for any. All but the last name a column.
FIELD, IGNORE, MATERIAL_PART, CONDITION, SHEET = LISTED = (
    *("columns", "ignore_columns", "material_columns", "where", "sheets"),
)
STRICT, IGNORE_OTHERS, ONE_PIECE = SWITCHES = "strict", "ignore_other_columns", "one_piece_per_row"
KEEP, SKIP, ON = "keep", "skip", "yes"
EDGING, DEDUCT = "edging", "deduct"
# What `columns` may make of a column, besides a field.
UNIT = "unit"
# The options that take one of a few values.
VALUES = {
    "decimal": [*numerals.MARKS],
    "dates": [*dates.ORDERS],
    **{f"{kind}_rows": [KEEP, SKIP] for kind in (*MARKS, "total")},
    "text_rows": [SKIP],
    "sheet_titles": ["materials", "harmless"],
    EDGING: [DEDUCT, KEEP],
}
SINGLE = ("encoding", "units", "gauge", *VALUES, *SWITCHES)
FOR_LISTS = MATERIAL_PART, ONE_PIECE, "sheet_titles", EDGING
# The keywords of `ckp.slit`, which are also keys of the plant file.
OPTIONS = [key for key in (*SINGLE, *LISTED, "density") if key not in FOR_LISTS]
_TABLES = ("orders", "coils", "stock")


@dataclass(frozen=True)
class ReadOptions:
    """The user's choices, checked. `standing` ones, as a plant file's, need not apply today."""

    choices: tuple[Choice, ...] = ()
    standing: frozenset[Choice] = frozenset()
    density: float | None = None
    # Files that have been opened already, as a `Reading` holds them.
    files: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __getitem__(self, option: str) -> str:
        """Return the last value of an option, which is empty if it is not given."""
        return next((each.value for each in self.choices[::-1] if each.option == option), "")

    @cached_property
    def units(self) -> ChosenUnits:
        return choose_units(self["units"])

    @property
    def leaves_rows_out(self) -> bool:
        return any(each.option in (CONDITION, SHEET) or each.value == SKIP for each in self.choices)

    def answered(self, answers: Iterable[Choice]) -> "ReadOptions":
        return replace(self, choices=tuple(dict.fromkeys([*self.choices, *answers])))


def read_options(
    given: Mapping[str, Any], standing: Mapping[str, Any] | None = None
) -> ReadOptions:
    """Return the options that are given by keyword, over those that stand in a plant file."""
    own, standing = [*choices_in(given)], standing or {}
    kept = [old for old in choices_in(standing) if not any(_overrides(new, old) for new in own)]
    density = standing.get("density") if given.get("density") is None else given["density"]
    density = None if density is None else checked_density(density)
    return ReadOptions((*own, *kept), frozenset(kept), density)


def _overrides(new: Choice, old: Choice) -> bool:
    if not (new.header and old.header):
        return (new.option, new.table == "orders") == (old.option, old.table == "orders")
    same = new.header == old.header or (new.option == FIELD and new[:2] == old[:2])
    return same and (not new.table or (bool(old.table) and new.is_for(old.table)))


def choices_in(keywords: Mapping[str, Any]) -> Iterator[Choice]:
    """Yield the choices that keywords or a plant file's keys give, but for the density."""
    for option in SINGLE:
        if (value := keywords.get(option)) is not None:
            yield Choice(option, _checked(option, value))
    yield from _mapped(keywords.get(FIELD) or {}, "")
    for option in LISTED[1:]:
        yield from (parse_choice(option, t) for t in _texts(keywords.get(option) or (), option))


def keywords_of(choices: Iterable[Choice]) -> dict[str, Any]:
    """Return choices as a plant file's keys. Of one that is not repeated, the last counts."""
    keywords: dict[str, Any] = {}
    for each in choices:
        table = each.table and f"{each.table}."
        if each.option == FIELD:
            keywords.setdefault(FIELD, {}).setdefault(table + each.value, []).append(each.header)
        elif each.option in LISTED:
            keywords.setdefault(each.option, []).append(table + each.text)
        else:
            keywords[each.option] = bool(each.value) if each.option in SWITCHES else each.value
    return keywords


def parse_choice(option: str, text: str) -> Choice:
    """Return the choice that is typed so, as in orders.Status=Open."""
    if option not in LISTED:
        return Choice(option, _checked(option, True if option in SWITCHES else text))
    table, rest = _split(text)
    if option not in (FIELD, CONDITION):
        return Choice(option, rest, table) if option == SHEET else Choice(option, "", table, rest)
    parts = re.fullmatch(r"([^=]*?[^=!<>\s])\s*(!?)==?\s*(.*)", rest, re.DOTALL)
    if option == CONDITION and parts:
        return Choice(option, parts[3], table, parts[1], bool(parts[2]))
    if parts and parts[3] and not parts[2]:
        return Choice(option, parts[1], table, parts[3])
    form = "FIELD=HEADER, as in width=Largo"
    form = form if option == FIELD else "HEADER=VALUE or HEADER!=VALUE, as in Status=Open"
    raise InputError(f"{shown(text)} is not of the form {form}")


def _checked(option: str, value: Any) -> str:
    if option in SWITCHES:
        return ON * fields.flag(value, option)
    if option in VALUES and value not in VALUES[option]:
        known = " or ".join(map(repr, VALUES[option]))
        raise InputError(f"{option} must be {known}, not {shown(value)}")
    if option == "units":
        choose_units(
            value := ",".join(map(str, value)) if isinstance(value, list | tuple) else value
        )
    return gauges.table_named(value) if option == "gauge" else fields.name(value, option)


def _mapped(columns: object, table: str) -> Iterator[Choice]:
    if not isinstance(columns, Mapping):
        raise InputError(f"columns must map fields to headers, not {shown(columns)}")
    for key, headers in columns.items():
        if not table and key in _TABLES and isinstance(headers, Mapping):
            yield from _mapped(headers, key)
        else:
            own, name = _split(fields.name(key, "a field of columns"))
            texts = _texts(headers, f"columns[{shown(key)}]")
            yield from (Choice(FIELD, name, own or table, header) for header in texts)


def _texts(given: object, where: str) -> list[str]:
    texts = [given] if isinstance(given, str) else fields.sequence(given, where, 1000)
    return [fields.name(text, where).strip() for text in texts]


def _split(text: str) -> tuple[str, str]:
    table, dot, rest = text.partition(".")
    return (table, rest) if dot and table in _TABLES else ("", text)
