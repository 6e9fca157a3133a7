"""The bundled example plant, written out as files to start from."""

import csv
import os
from importlib import resources
from pathlib import Path

from ckp.base.errors import InputError
from ckp.formats.export import Rows, csv_bytes, wants_workbook, workbook_bytes
from ckp.formats.files import PathLike, require_writable, write_file
from ckp.formats.plant.settings import default_toml


def write_template(path: PathLike) -> list[Path]:
    """Write one workbook, two CSV files or a settings file, as the name's ending asks."""
    require_writable(path)
    first = Path(path)
    if first.suffix.lower() == ".toml":
        files = {first: default_toml().encode()}
    elif wants_workbook(first):
        files = {first: workbook_bytes({"Orders": _example("orders"), "Coils": _example("coils")})}
    else:
        second = first.with_stem(
            "coils" if first.stem == "orders" else f"{first.stem.removesuffix('-orders')}-coils"
        )
        files = {first: csv_bytes(_example("orders")), second: csv_bytes(_example("coils"))}
    for file in files:
        if os.path.lexists(file):
            raise InputError(f"{file}: the file exists, and may hold your data. Give a new name")
    for file, content in files.items():
        write_file(file, content)
    return list(files)


def _example(table: str) -> Rows:
    text = (resources.files("ckp") / "data" / f"plant-{table}.csv").read_text(encoding="utf-8")
    return [
        [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row]
        for row in csv.reader(text.splitlines(), quoting=csv.QUOTE_NONNUMERIC)
    ]
