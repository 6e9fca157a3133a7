"""What the user says about the files: the flags that settle what a table leaves open."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.tables.values import dates, gauges, numerals
from ckp.formats.tables.values.units import ChosenUnits, choose_units

IGNORE = "ignore"
# The keywords of `ckp.slit`, which are also flags and keys of the plant file.
OPTIONS = ("decimal", "encoding", "units", "gauge", "dates", "density", "columns", "ignore_columns")
# What may stand before a field or a header, and the table that it then holds for.
_TABLES = {"orders": "orders", "coils": "stock", "stock": "stock"}


class ColumnChoice(NamedTuple):
    """The column under `header` holds `field`, or is to be ignored, in one table or in any.

    A `standing` choice comes from the plant file, so it need not apply to today's sheets.
    """

    table: str | None
    field: str
    header: str
    standing: bool = False


@dataclass(frozen=True)
class Reading:
    """The user's options, who is told of anything assumed or left out, and who sees each table."""

    decimal: str | None = None
    encoding: str | None = None
    note: Callable[[str], None] = lambda message: None
    units: ChosenUnits = ChosenUnits()  # noqa: RUF009 (it is immutable)
    gauge: str | None = None
    dates: str | None = None
    density: float | None = None
    choices: tuple[ColumnChoice, ...] = ()
    seen: Callable[[Any], None] = lambda table: None

    def __post_init__(self) -> None:
        if self.decimal not in (None, *numerals.MARKS):
            raise InputError(f"decimal must be 'point' or 'comma', not {shown(self.decimal)}")
        if not isinstance(self.encoding, str | None):
            raise InputError(f"encoding must be a name, not {shown(self.encoding)}")
        if self.dates not in (None, *dates.ORDERS):
            raise InputError(f"dates must be {' or '.join(dates.ORDERS)}, not {shown(self.dates)}")
        if self.gauge is not None:
            fields.store(self, gauge=gauges.table_named(self.gauge))
        if self.density is not None:
            fields.store(self, density=fields.number(self.density, "density (in kg/m³)", 100, 25e3))


def reading_from(
    given: Mapping[str, Any], standing: Mapping[str, Any] | None = None, **listeners: Any
) -> Reading:
    """The `OPTIONS` that are given, over those that stand in a plant file."""
    standing = standing or {}
    options: dict[str, Any] = {
        key: standing.get(key) if given.get(key) is None else given[key] for key in OPTIONS[:-2]
    }
    own = _choices(given)
    kept = [
        choice._replace(standing=True)
        for choice in _choices(standing)
        if not any(_overrides(other, choice) for other in own)
    ]
    options["units"] = choose_units(options["units"])
    return Reading(**options, choices=(*own, *kept), **listeners)


def _overrides(new: ColumnChoice, old: ColumnChoice) -> bool:
    same = new.header == old.header or new.field == old.field != IGNORE
    return same and new.table in (None, old.table)


def _choices(options: Mapping[str, Any]) -> list[ColumnChoice]:
    choices = _mapped(options.get("columns") or {}, None)
    for header in _texts(options.get("ignore_columns") or (), "ignore_columns"):
        table, rest = _split(header)
        choices.append(ColumnChoice(table, IGNORE, rest))
    return choices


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
