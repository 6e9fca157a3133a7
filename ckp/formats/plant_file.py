"""The TOML file that holds a plant's settings."""

import dataclasses

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.decoding import decode
from ckp.formats.files import PathLike, read_bytes
from ckp.formats.toml import parse_toml
from ckp.steel.plant import Plant


def read_plant(path: PathLike | None, **overrides: float) -> Plant:
    """The settings of a TOML file, if there is one, with some of them replaced."""
    if path is None:
        return Plant(**fields.arguments(Plant, overrides, "the plant"))
    text = decode(read_bytes(path), str(path), None, lambda note: None)
    try:
        return Plant(**fields.arguments(Plant, parse_toml(text) | overrides, "the plant"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def default_toml() -> str:
    """A settings file that says what each setting means and changes none."""
    lines = []
    for setting in dataclasses.fields(Plant):
        name, default = setting.name, setting.default
        lines.append(f"# {setting.metadata['meaning']} ({setting.metadata['unit']})")
        lines.append(f"# {name} = 10\n" if default is None else f"{name} = {default}\n")
    return "\n".join(lines)
