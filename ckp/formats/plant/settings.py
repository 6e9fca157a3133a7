"""The TOML file that holds a plant's settings, its set-up cost, and how its sheets are read."""

import dataclasses
import json
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_AMOUNT
from ckp.formats.files import PathLike, naming, read_bytes
from ckp.formats.sheets.decoding import decode
from ckp.formats.tables.options import OPTIONS, read_options
from ckp.formats.tables.values.lengths import Length, parse_length
from ckp.formats.toml import parse_toml
from ckp.steel.input.plant import Plant

_LENGTHS = [each.name for each in dataclasses.fields(Plant) if each.metadata["unit"][:2] == "mm"]
_EXAMPLES = {"mm": 100, "mm or %": '"1.5%"', "count": 10, "kg": 20_000}
_TEMPLATE_HEAD = """\
# cost of each knife set-up: in kg of steel, unless the coils have costs. Without it, 0
setup_cost = 1000

# whether a pattern may run over part of a coil's length, as with --partial
partial = false
"""
_TEMPLATE_TAIL = """\
# How the sheets are read. With units other than mm, write the lengths above as "6 mm" or "0.25 in".
# units = "in,lb"
# gauge = "steel"
# dates = "day-first"
# ignore_columns = ["Buyer code"]
# where = ["orders.Status=Open"]
# columns = { width = "Developed width", "coils.count" = "On the floor" }
"""


class PlantSettings(NamedTuple):
    """What a plant file holds. `options` are those of reading the sheets.

    The command sets `printed`, because its time limit covers the printing of the plan.
    """

    plant: Plant
    setup_cost: float
    options: Mapping[str, Any]
    partial: bool = False
    printed: bool = False


def read_settings(
    source: Plant | PathLike | None, overrides: Mapping[str, Any] | None = None, units: Any = None
) -> PlantSettings:
    """The settings of a file, if there is one, with some replaced.

    A bare `Length` among the overrides is in `units`, or else in the file's.
    """
    if isinstance(source, Plant):
        return PlantSettings(source, 0, {})
    given, own = ({}, PlantSettings(Plant(), 0.0, {})) if source is None else _read(source)
    unit = read_options({"units": units}, own.options).units.length or "mm"
    for key, value in (overrides or {}).items():
        given[key] = value.to("mm", bare=unit) if isinstance(value, Length) else value
    with nullcontext() if source is None else naming(source):
        return own._replace(plant=Plant(**given))


def _read(path: PathLike) -> tuple[dict[str, Any], PlantSettings]:
    """The fields of the plant, which flags may still override, and the rest."""
    text = decode(read_bytes(path), str(path), None, lambda note: None)
    with naming(path):
        given = parse_toml(text)
        known = [
            *(each.name for each in dataclasses.fields(Plant)),
            "setup_cost",
            "partial",
            *OPTIONS,
        ]
        for key in given.keys() - known:
            raise InputError(
                f"the plant: unknown field {shown(key)}{fields.suggestion(key, known)}"
            )
        options = {key: given.pop(key) for key in OPTIONS if key in given}
        setup_cost = fields.number(given.pop("setup_cost", 0), "setup_cost", 0, MAX_AMOUNT)
        partial = fields.flag(given.pop("partial", False), "partial")
        unit = read_options(options).units.length or "mm"
        for key in given.keys() & _LENGTHS:
            given[key] = _millimetres(given[key], key, unit)
    return given, PlantSettings(Plant(), setup_cost, options, partial)


def _millimetres(value: Any, key: str, unit: str) -> Any:
    if isinstance(value, str) and "%" in value:
        return value
    length = parse_length(value) if isinstance(value, str) else None
    if length and length.unit:
        return length.to("mm")
    if unit != "mm" and value != 0:
        raise InputError(f'{key} may be in mm or in {unit}. Write "{value} mm" or "{value} {unit}"')
    return value


def default_toml() -> str:
    """A settings file that says what each setting means, and sets only a set-up cost."""
    lines = [_TEMPLATE_HEAD]
    for setting in dataclasses.fields(Plant):
        name, default, unit = setting.name, setting.default, setting.metadata["unit"]
        lines.append(f"# {setting.metadata['meaning']} ({unit})")
        example = _EXAMPLES.get(unit, default)
        stated = default is not None and name not in OPTIONS
        lines.append(f"{name} = {json.dumps(default)}\n" if stated else f"# {name} = {example}\n")
    return "\n".join([*lines, _TEMPLATE_TAIL])
