"""The settings as the texts of a form, and as a plant file.

A setting is kept as the text that was typed. One that is not kept has its default.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import tomli_w

from ckp.base.errors import InputError
from ckp.formats import typed
from ckp.formats.files import MemoryFile
from ckp.formats.plant.settings import read_settings
from ckp.formats.questions import Choice
from ckp.formats.tables.options import choices_in, keywords_of
from ckp.formats.tables.values.lengths import Cuboid, Length, Size, Sizes
from ckp.formats.tables.values.units import NO_UNITS, PER_CENT, WEIGHTS
from ckp.kinds.kind import AnyPlanKind
from ckp.kinds.settings import SWITCH, YES, Setting, as_text

_UNITS = {"kg": WEIGHTS, "percent": PER_CENT}
Texts = Mapping[str, str]


def values_of(kind: AnyPlanKind, texts: Texts, answers: Iterable[Choice] = ()) -> dict[str, Any]:
    """Return the settings' values, checked. An error names the setting by its label."""
    settings = kind.settings
    values = {name: _value(settings[name], text) for name, text in texts.items()}
    try:
        kind.check_settings(values | keywords_of(answers))
    except InputError as error:
        labels = {name: f"“{each.label}”" for name, each in settings.items()}
        words = enumerate(str(error).split(" "))
        named = (labels.get(word, word) if not at or "_" in word else word for at, word in words)
        raise InputError(f"Settings: {' '.join(named)}") from None
    return values


def _value(setting: Setting, text: str) -> Any:
    if setting.unit == SWITCH:
        return text == YES
    if setting.choices and text not in setting.choices:
        raise InputError(f"“{setting.label}”: choose from {', '.join(setting.choices)}")
    if setting.choices or ("%" in setting.unit and "%" in text):
        return text
    if setting.unit == "cuboid":
        return typed.size(text, setting.label, Cuboid)
    if setting.unit in ("size", "sizes"):
        return (typed.size if setting.unit == "size" else typed.sizes)(text, setting.label)
    if setting.unit.startswith(("length", "mm")):
        return typed.length(text, setting.label, "mm" * (setting.unit != "length"))
    return typed.number(text, setting.label, _UNITS.get(setting.unit, NO_UNITS))


def with_unit(kind: AnyPlanKind, texts: Texts, unit: str) -> dict[str, str]:
    """Give bare lengths the list's unit, since they are remembered for lists in other units."""

    def spelt(value: Any) -> str:
        if isinstance(value, Length):
            return f"{typed.written(value.number)} {value.unit or unit}".strip()
        return (" x " if isinstance(value, Size) else "; ").join(map(spelt, value))

    values = values_of(kind, texts).items()
    bare = (name for name, value in values if isinstance(value, Length) and not value.unit)
    sizes = {name: spelt(value) for name, value in values if isinstance(value, Size | Sizes)}
    return {**texts, **{name: f"{texts[name]} {unit}".strip() for name in bare}, **sizes}


def plant_file(kind: AnyPlanKind, texts: Texts, answers: Iterable[Choice]) -> bytes:
    """Return the file that gives the command the page's settings and choices."""
    given = {
        name: f"{typed.written(value.to('mm'))} mm" if isinstance(value, Length) else value
        for name, value in values_of(kind, texts).items()
    }
    usage = "# For: ckp slit ORDERS COILS --plant plant.toml"
    return f"{usage}\n{tomli_w.dumps(given | keywords_of(answers))}".encode()


def from_plant_file(kind: AnyPlanKind, file: MemoryFile) -> tuple[dict[str, str], list[Choice]]:
    plant, setup_cost, options, partial, knows_mill = read_settings(file)
    values = vars(plant) | {"setup_cost": setup_cost, "partial": partial}
    values["mill"] = plant.mill if knows_mill else None
    values["density"] = options.get("density", plant.density)
    return stated(kind, {k: as_text(v) for k, v in values.items()}), [
        each for each in choices_in(options) if each.value or each.header
    ]


def stated(kind: AnyPlanKind, texts: Texts) -> dict[str, str]:
    """Return the texts that are settings, and differ from their defaults."""
    return {
        name: text
        for name, setting in kind.settings.items()
        if (text := texts.get(name, "").strip()) not in ("", setting.default)
    }
