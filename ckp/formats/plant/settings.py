"""The TOML file that holds a plant's settings, its set-up cost, and how its sheets are read."""

import dataclasses
import json
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_AMOUNT
from ckp.formats.files import PathLike, decode, naming, read_bytes
from ckp.formats.tables.options import OPTIONS, read_options
from ckp.formats.tables.values.lengths import Length, parse_length
from ckp.formats.tables.values.units import choose_units
from ckp.formats.toml import parse_toml
from ckp.steel.input.plant import Plant

_LENGTHS = [each.name for each in dataclasses.fields(Plant) if each.metadata["unit"][:2] == "mm"]
_EXAMPLES = {"mm": 100, "mm or %": '"1.5%"', "count": 10, "kg": 20_000, "hours": 16}
OF_THE_MILL = (
    *("mill", "mill_min", "mill_max", "intermediate_loss", "max_strips", "pass_reduction"),
    *("total_reduction", "rolling_cost", "max_anneal_kg"),
)
_TEMPLATE_HEAD = """\
# cost of each knife set-up: in kg of steel, unless the coils have costs. Without it, 0
setup_cost = 1000

# whether a pattern may run over part of a coil's length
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
    """What a plant file holds. `options` are those of reading the sheets."""

    plant: Plant
    setup_cost: float
    options: Mapping[str, Any]
    partial: bool = False
    knows_mill: bool = True  # some setting of the mill is given

    def overridden(self, partial: Any, setup_cost: Any) -> "PlantSettings":
        """Return the settings with a caller's own. A `setup_cost` of None keeps the file's."""
        cost = self.setup_cost if setup_cost is None else setup_cost
        partial = fields.flag(partial, "partial") or self.partial
        return self._replace(
            partial=partial, setup_cost=fields.number(cost, "setup_cost", 0, MAX_AMOUNT)
        )


def read_settings(
    source: Plant | PathLike | None, overrides: Mapping[str, Any] | None = None, units: Any = None
) -> PlantSettings:
    """Return the settings of a file, if there is one, with some replaced.

    A bare `Length` among the overrides is in `units`, or else in the file's.
    """
    if isinstance(source, Plant):
        return PlantSettings(source, 0, {})
    if source is None:
        return settings_from({"setup_cost": 0.0}, overrides, units)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"plant must be a ckp.steel.Plant or a path, not {shown(source)}")
    text = decode(read_bytes(source), source)[0].removeprefix("\ufeff")
    if units is not None:
        choose_units(units)  # a fault in these is not the file's
    with naming(source):
        return settings_from(parse_toml(text), overrides, units)


def settings_from(
    document: Mapping[str, Any], overrides: Mapping[str, Any] | None = None, units: Any = None
) -> PlantSettings:
    """Return the settings that a plant file's keys give. See `read_settings` for the rest."""
    known = [*(each.name for each in dataclasses.fields(Plant)), "setup_cost", "partial", *OPTIONS]
    for key in document.keys() - known:
        raise InputError(f"the plant: unknown field {shown(key)}{fields.suggestion(key, known)}")
    given = dict(document)
    options = {key: given.pop(key) for key in OPTIONS if key in given}
    setup_cost = fields.number(given.pop("setup_cost", 0), "setup_cost", 0, MAX_AMOUNT)
    partial = fields.flag(given.pop("partial", False), "partial")
    unit = read_options(options).units.length or "mm"
    for key in given.keys() & _LENGTHS:
        given[key] = _millimetres(given[key], key, unit)
    unit = read_options({"units": units}, options).units.length or "mm"
    for key, value in (overrides or {}).items():
        given[key] = value.to("mm", bare=unit) if isinstance(value, Length) else value
    return PlantSettings(
        Plant(**given), setup_cost, options, partial, not given.keys().isdisjoint(OF_THE_MILL)
    )


def _millimetres(value: Any, key: str, unit: str) -> Any:
    if isinstance(value, str) and "%" in value:
        return value
    length = parse_length(value) if isinstance(value, str) else value
    if isinstance(length, Length) and length.unit:
        return length.to("mm")
    if unit != "mm" and value != 0:
        raise InputError(f'{key} may be in mm or in {unit}. Write "{value} mm" or "{value} {unit}"')
    return value


def default_toml() -> str:
    """Return a settings file that says what each setting means, and sets only a set-up cost."""
    lines = [_TEMPLATE_HEAD]
    for setting in dataclasses.fields(Plant):
        name, default, unit = setting.name, setting.default, setting.metadata["unit"]
        lines.append(f"# {setting.metadata['meaning']} ({unit})")
        example = _EXAMPLES.get(unit, default)
        stated = default is not None and name not in OPTIONS
        lines.append(f"{name} = {json.dumps(default)}\n" if stated else f"# {name} = {example}\n")
    return "\n".join([*lines, _TEMPLATE_TAIL])
