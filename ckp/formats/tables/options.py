"""What the user says about the files: the flags that settle what a table leaves open."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.questions import Flag
from ckp.formats.tables.values import dates, gauges, numerals
from ckp.formats.tables.values.units import ChosenUnits, choose_units
from ckp.steel.input.plant import checked_density

# What a choice may make of a column, besides a field.
IGNORE, UNIT, MATERIAL_PART, CONDITION = "ignore", "unit", "part of the material", "condition"
KEEP, SKIP = "keep", "skip"
SINGLE = (
    *("decimal", "encoding", "units", "gauge", "dates", "density"),
    *("hidden_rows", "struck_rows", "coloured_rows", "strict"),
)
# The keywords of `ckp.slit`, which are also flags and keys of the plant file.
OPTIONS = (*SINGLE, "columns", "ignore_columns", "where", "sheets")
# The flags that may be repeated.
LISTED = {
    "--ignore-column": "ignore_columns",
    "--material-column": "material_columns",
    "--where": "where",
    "--sheet": "sheets",
}
# What may stand before a field, a header or a sheet, and the table that it then holds for.
_TABLES = {"orders": "orders", "coils": "stock", "stock": "stock"}


class ColumnChoice(NamedTuple):
    """The column under `header` holds `field`, or is to be ignored, in one table or in any.

    A `standing` choice comes from the plant file, so it need not apply to today's sheets.
    A CONDITION chooses the rows whose cell is `value` or, if it `excludes`, is not.
    """

    table: str | None
    field: str
    header: str
    standing: bool = False
    value: str = ""
    excludes: bool = False


class SheetChoice(NamedTuple):
    table: str | None
    title: str
    standing: bool = False


@dataclass(frozen=True)
class ReadOptions:
    """The user's options for reading tables, checked."""

    decimal: str | None = None
    encoding: str | None = None
    units: ChosenUnits = ChosenUnits()  # noqa: RUF009 (it is immutable)
    gauge: str | None = None
    dates: str | None = None
    density: float | None = None
    hidden_rows: str | None = None
    struck_rows: str | None = None
    coloured_rows: str | None = None
    strict: bool | None = None
    choices: tuple[ColumnChoice, ...] = ()
    sheets: tuple[SheetChoice, ...] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, *numerals.MARKS):
            raise InputError(f"decimal must be 'point' or 'comma', not {shown(self.decimal)}")
        if not isinstance(self.encoding, str | None):
            raise InputError(f"encoding must be a name, not {shown(self.encoding)}")
        if self.dates not in (None, *dates.ORDERS):
            raise InputError(f"dates must be {' or '.join(dates.ORDERS)}, not {shown(self.dates)}")
        for key in ("hidden_rows", "struck_rows", "coloured_rows"):
            if (given := getattr(self, key)) not in (None, KEEP, SKIP):
                raise InputError(f"{key} must be {KEEP!r} or {SKIP!r}, not {shown(given)}")
        if self.strict is not None:
            fields.flag(self.strict, "strict")
        if self.gauge is not None:
            fields.store(self, gauge=gauges.table_named(self.gauge))
        if self.density is not None:
            fields.store(self, density=checked_density(self.density))

    @property
    def leaves_rows_out(self) -> bool:
        """Whether the user has chosen some of a file's rows or sheets."""
        marked = SKIP in (self.hidden_rows, self.struck_rows, self.coloured_rows)
        return marked or bool(self.sheets) or any(c.field == CONDITION for c in self.choices)

    def answered(self, answers: Iterable[Flag]) -> "ReadOptions":
        options = self
        for given in (options_from([answer]) for answer in answers):
            changes = {key: given[key] for key in SINGLE if key in given}
            if "units" in changes:
                changes["units"] = choose_units(changes["units"])
            changes["choices"] = tuple(dict.fromkeys([*options.choices, *_choices(given)]))
            options = replace(options, **changes, sheets=(*options.sheets, *_sheets(given)))
        return options


def options_from(answers: Iterable[Flag]) -> dict[str, Any]:
    """Return flags as a plant file's keys. Of a flag that is not repeated, the last counts."""
    options: dict[str, Any] = {}
    for answer in answers:
        if answer.flag == "--column":
            key, header = answer.qualified.split("=", 1)
            options.setdefault("columns", {}).setdefault(key, []).append(header)
        elif answer.flag in LISTED:
            options.setdefault(LISTED[answer.flag], []).append(answer.qualified)
        else:
            options[answer.flag[2:].replace("-", "_")] = answer.flag == "--strict" or answer.value
    return options


def answers_in(options: Mapping[str, Any]) -> Iterator[Flag]:
    """Yield the flags for a plant file's keys, but for the density, which is a setting too."""
    for key in SINGLE:
        if key != "density" and (value := options.get(key)):
            words = value if isinstance(value, list) else [value] * (key != "strict")
            yield Flag(f"--{key.replace('_', '-')}", ",".join(map(str, words)))
    for choice in _mapped(options.get("columns") or {}, None):
        yield Flag("--column", f"{choice.field}={choice.header}", choice.table or "")
    for flag, key in LISTED.items():
        for table, text in map(_split, _texts(options.get(key) or (), key)):
            yield Flag(flag, text, table or "")


def read_options(
    given: Mapping[str, Any], standing: Mapping[str, Any] | None = None
) -> ReadOptions:
    """Return the `OPTIONS` that are given, over those that stand in a plant file."""
    standing = standing or {}
    options: dict[str, Any] = {
        key: standing.get(key) if given.get(key) is None else given[key] for key in SINGLE
    }
    own = _choices(given)
    kept = [
        choice._replace(standing=True)
        for choice in _choices(standing)
        if not any(_overrides(other, choice) for other in own)
    ]
    sheets = _sheets(given)
    sides = {sheet.table for sheet in sheets}
    sheets += [
        sheet._replace(standing=True) for sheet in _sheets(standing) if sheet.table not in sides
    ]
    options["units"] = choose_units(options["units"])
    return ReadOptions(**options, choices=(*own, *kept), sheets=tuple(sheets))


def _overrides(new: ColumnChoice, old: ColumnChoice) -> bool:
    same = new.header == old.header or new.field == old.field not in (IGNORE, CONDITION)
    return same and new.table in (None, old.table)


def _choices(options: Mapping[str, Any]) -> list[ColumnChoice]:
    choices = _mapped(options.get("columns") or {}, None)
    for key, use in (("ignore_columns", IGNORE), ("material_columns", MATERIAL_PART)):
        for table, header in map(_split, _texts(options.get(key) or (), key)):
            choices.append(ColumnChoice(table, use, header))
    return choices + [_condition(text) for text in _texts(options.get("where") or (), "where")]


def _condition(text: str) -> ColumnChoice:
    table, rest = _split(text)
    parts = re.fullmatch(r"([^=]*?[^=!\s])\s*(!?)==?\s*(.*)", rest, re.DOTALL)
    if parts is None or parts[1].endswith(("<", ">")):
        raise InputError(
            f"--where takes HEADER=VALUE or HEADER!=VALUE, as in Status=Open, not {shown(text)}"
        )
    return ColumnChoice(table, CONDITION, parts[1], value=parts[3], excludes=bool(parts[2]))


def _sheets(options: Mapping[str, Any]) -> list[SheetChoice]:
    return [SheetChoice(*_split(text)) for text in _texts(options.get("sheets") or (), "sheets")]


def _mapped(columns: object, table: str | None) -> list[ColumnChoice]:
    if not isinstance(columns, Mapping):
        raise InputError(f"columns must map fields to headers, not {shown(columns)}")
    choices = []
    for key, headers in columns.items():
        if table is None and key in _TABLES and isinstance(headers, Mapping):
            choices += _mapped(headers, _TABLES[key])
        else:
            own, field = _split(fields.name(key, "a field of columns"))
            texts = _texts(headers, f"columns[{shown(key)}]")
            choices += (ColumnChoice(own or table, field, header) for header in texts)
    return choices


def _texts(given: object, where: str) -> list[str]:
    texts = [given] if isinstance(given, str) else fields.sequence(given, where, 1000)
    return [fields.name(text, where).strip() for text in texts]


def _split(text: str) -> tuple[str | None, str]:
    table, dot, rest = text.partition(".")
    return (_TABLES[table], rest) if dot and table in _TABLES else (None, text)
