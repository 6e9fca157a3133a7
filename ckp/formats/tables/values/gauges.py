"""Gauge numbers as thicknesses, by the tables in data/gauges.toml."""

from decimal import Decimal

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.tables.values.units import LENGTHS
from ckp.formats.tables.vocabulary import data_file

# For a Gauge column that holds thicknesses.
NO_TABLE = "none"
_OTHER_NAMES = {"msg": "steel", "galvanised": "galvanized", "aluminum": "aluminium"}


def table_names() -> list[str]:
    return list(data_file("gauges.toml"))


def table_named(name: object) -> str:
    known = [*table_names(), NO_TABLE]
    table = _OTHER_NAMES.get(str(name).lower(), str(name).lower())
    if table not in known:
        raise InputError(f"gauge: no table is named {fields.shown(name)}. Use {', '.join(known)}")
    return table


def thickness(number: Decimal, table: str) -> Decimal:
    """Return the millimetres of a gauge number."""
    entry = data_file("gauges.toml")[table_named(table)]
    inches = dict(enumerate(entry["inches"].split(), entry["first"]))
    if number != int(number) or int(number) not in inches:
        raise InputError(
            f"{number} is not in the gauge table {table!r}, which has {min(inches)} to "
            f"{max(inches)}. If it is a thickness, write its unit beside it"
        )
    return Decimal(inches[int(number)]) * LENGTHS["in"].size
