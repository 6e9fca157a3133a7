"""The settings as the fields of a form, and as a plant file.

A setting is kept as the text that was typed. One that is not kept has its default.
"""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import tomli_w

from ckp.base.errors import InputError
from ckp.formats.cutting_list import settings as lists
from ckp.formats.files import MemoryFile
from ckp.formats.plant.settings import PlantSettings, read_settings
from ckp.formats.questions import Flag
from ckp.formats.tables.options import answers_in, options_from
from ckp.formats.tables.values.lengths import Length
from ckp.formats.tables.values.units import NO_UNITS, PER_CENT, WEIGHTS
from ckp.steel.input.plant import LEAST, ORDERED, Plant
from ckp.web import typed

SLITTING, CUTTING = "slitting", "cutting"
YES, NO = "yes", "no"
SWITCH = "switch"
CHOICES = {"aim": (ORDERED, LEAST)}
_UNITS = {"kg": WEIGHTS, "percent": PER_CENT}
Texts = Mapping[str, str]


class Setting(NamedTuple):
    """`name` is that of the command's flag, and `unit` says what is typed."""

    name: str
    unit: str
    meaning: str
    default: str = ""

    @property
    def label(self) -> str:
        return _LABELS.get(self.name) or self.name.replace("_", " ").capitalize()


_LABELS = {
    **{"setup_cost": "Set-up cost", "setup_minutes": "Set-up time", "coil_minutes": "Coil time"},
    **{"part_minutes": "Cross-cut time", "partial": "Partial", "mill": "Rolling mill"},
    **{"mill_min": "Narrowest coil", "mill_max": "Widest coil", "max_anneal_kg": "Most annealed"},
    **{"max_trim": "Most trim", "min_run_kg": "Least run", "min_leftover": "Least leftover"},
    **{"max_pieces": "Most pieces", "max_strips": "Most strips", "max_parts": "Most parts"},
    **{"min_width": "Least width", "max_width": "Most width", "max_items": "Most items"},
    **{"stock_width": "Stock size"},
}


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return YES if value else NO
    return "" if value is None else value if isinstance(value, str) else typed.written(value)


def _plant_groups() -> dict[str, list[Setting]]:
    own = {
        each.name: Setting(each.name, default=_text(each.default), **each.metadata)
        for each in dataclasses.fields(Plant)
    }
    cost = "of each knife set-up: in kg of steel, unless the coils have costs"
    partial = "a pattern may run over part of a coil's length, and the rest goes back to stock"
    runs = ("aim", "min_run_kg", "min_leftover", "leftover_share", "filler_share")
    mill = ("mill", "mill_min", "mill_max", "intermediate_loss", "max_strips", "pass_reduction")
    mill_costs = ("total_reduction", "rolling_cost", "max_anneal_kg")
    return {
        "Costs and runs": [
            *(Setting("setup_cost", "cost", cost, "0"), Setting("partial", SWITCH, partial, NO)),
            *map(own.pop, runs),
        ],
        "The rolling mill": [*map(own.pop, (*mill, *mill_costs))],
        "The slitter": [*own.values()],
    }


def _list_groups() -> dict[str, list[Setting]]:
    units = {Length: "length", float: "number", int: "count", bool: SWITCH}

    def of(given: lists.ListSettings) -> list[Setting]:
        return [
            Setting(name, units[kind], meaning, NO if kind is bool else default)
            for name, (_, kind, meaning, default) in given.items()
        ]

    return {
        "The stock": of({**lists.STOCK, **lists.KERF}),
        "The plan": [
            *of({**lists.JOB, **lists.ITEM}),
            Setting("partial", SWITCH, "if stock is short, plan as much as can be made", NO),
            Setting("fewest_patterns", SWITCH, "at the least cost, look for fewer patterns", NO),
        ],
        "Compartments, for orders that have a group": of(lists.GROUP),
    }


GROUPS = {SLITTING: _plant_groups(), CUTTING: _list_groups()}
SETTINGS = {
    kind: {each.name: each for group in groups.values() for each in group}
    for kind, groups in GROUPS.items()
}


def values_of(kind: str, texts: Texts) -> dict[str, Any]:
    return {name: _value(SETTINGS[kind][name], text) for name, text in texts.items()}


def _value(setting: Setting, text: str) -> Any:
    if setting.unit == SWITCH:
        return text == YES
    if setting.unit in CHOICES or ("%" in setting.unit and "%" in text):
        return text
    if setting.unit.startswith(("length", "mm")):
        return typed.length(text, setting.label, "mm" * (setting.unit != "length"))
    return typed.number(text, setting.label, _UNITS.get(setting.unit, NO_UNITS))


def with_unit(texts: Texts, unit: str) -> dict[str, str]:
    """A list's bare lengths get its unit, since they are remembered for lists in other units."""
    values = values_of(CUTTING, texts)
    bare = {name for name, value in values.items() if isinstance(value, Length) and not value.unit}
    return {
        name: f"{text} {unit}".strip() if name in bare else text for name, text in texts.items()
    }


def plant_file(texts: Texts, answers: Iterable[Flag]) -> bytes:
    """The page plans from this file too, so the command gets the same settings."""
    given = {
        name: f"{typed.written(value.to('mm'))} mm" if isinstance(value, Length) else value
        for name, value in values_of(SLITTING, texts).items()
    }
    usage = "# For: ckp slit ORDERS COILS --plant plant.toml"
    return f"{usage}\n{tomli_w.dumps(given | options_from(answers))}".encode()


def plant_settings(texts: Texts, answers: Iterable[Flag]) -> PlantSettings:
    """An error names the setting by its label."""
    try:
        return read_settings(MemoryFile("Settings", plant_file(texts, answers)))
    except InputError as error:
        words = str(error).split(" ")
        labels = {name: f"“{each.label}”" for name, each in SETTINGS[SLITTING].items()}
        named = (labels.get(w, w) if at == 1 or "_" in w else w for at, w in enumerate(words))
        raise InputError(" ".join(named)) from None


def from_plant_file(file: MemoryFile) -> tuple[dict[str, str], list[Flag]]:
    plant, setup_cost, options, partial, _ = read_settings(file)
    values = vars(plant) | {"setup_cost": setup_cost, "partial": partial}
    values["density"] = options.get("density", plant.density)
    return stated(SLITTING, {k: _text(v) for k, v in values.items()}), [*answers_in(options)]


def stated(kind: str, texts: Texts) -> dict[str, str]:
    """Those that are settings, and differ from their defaults."""
    return {
        name: text
        for name, setting in SETTINGS[kind].items()
        if (text := texts.get(name, "").strip()) not in ("", setting.default)
    }
