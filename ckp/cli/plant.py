"""The flags that say what a slitting plan must keep to, which `slit` and `check` share."""

import argparse
import dataclasses
from collections.abc import Callable, Collection
from typing import Any

from ckp.cli.flags import switch, value
from ckp.cli.reading import length, reading_options
from ckp.formats.plant.problem import PlantProblem, read_slitting
from ckp.formats.plant.settings import read_settings
from ckp.formats.tables.values.lengths import Length
from ckp.replanning.assumptions import MEANINGS
from ckp.report.flags import flag_of
from ckp.steel.input.plant import LEAST, ORDERED, Plant

# --density is one of the flags for reading the tables.
_SETTINGS = [each for each in dataclasses.fields(Plant) if each.name != "density"]


def _trim(text: str) -> Length | str:
    return text if "%" in text else length(text)


_TYPES: dict[str, tuple[Callable[[str], Any], str]] = {
    "count": (int, "COUNT"),
    "mm": (length, "LENGTH"),
    "mm or %": (_trim, "LENGTH"),
}


_ANSWERS = "answers a question about how today's sheets differ from those of the plan: "
PARTIAL = {
    "--partial": switch(
        "let a pattern run over part of a coil's length, and return the rest to stock"
    )
}
ASSUME = {
    "--assume": value("ANSWER", _ANSWERS + ", ".join(MEANINGS), action="append", choices=MEANINGS)
}


def add_plant(parser: argparse.ArgumentParser, but: Collection[str] = ()) -> list[str]:
    """Add a flag for each setting, `but` for those that the parser has. Return their names."""
    plant = parser.add_argument_group(
        "plant settings", "Lengths are in mm, or in those of --units. Weights are in kg."
    )
    plant.add_argument("--plant", metavar="FILE.toml", help="settings, which these flags override")
    added = [setting for setting in _SETTINGS if setting.name not in but]
    for setting in added:
        unit, flag = setting.metadata["unit"], flag_of(setting.name)
        kind, metavar = _TYPES.get(unit, (float, unit.upper()))
        how: dict[str, Any] = {"type": kind, "metavar": metavar}
        default = setting.default
        if unit == "switch":
            how, default = {"action": argparse.BooleanOptionalAction}, flag
        elif unit == "aim":
            how = {"choices": [ORDERED, LEAST]}
        elif default is None:
            default = "no limit" if unit == "count" else "none"
        elif default and unit == "mm":
            default = f"{default} mm"
        meaning = setting.metadata["meaning"].replace("%", "%%")
        plant.add_argument(flag, help=f"{meaning} (default: {default})", **how)
    return [setting.name for setting in added]


def read_plant(args: argparse.Namespace, orders: str, coils: str | None) -> PlantProblem:
    flags = {setting.name: getattr(args, setting.name) for setting in _SETTINGS}
    overrides = {key: flag for key, flag in flags.items() if flag is not None}
    settings = read_settings(args.plant, overrides, args.units)
    settings = settings.overridden(args.partial, args.setup_cost)
    return read_slitting(orders, coils, settings, reading_options(args, settings.options))
