"""What the files that are handed in seem to be, by their names and their headers."""

import hashlib
from collections.abc import Iterable
from functools import lru_cache

from ckp.base.errors import InputError
from ckp.formats.files import MemoryFile
from ckp.formats.plant import cutting_list
from ckp.formats.plant.layouts import COILS
from ckp.formats.sheets.sheet import Sheet
from ckp.formats.tables.headers.header_rows import find_header
from ckp.formats.tables.headers.headless import unknown_header
from ckp.formats.tables.options import ReadOptions
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.sheet_choice import read_sheets
from ckp.formats.tables.vocabulary import mentions
from ckp.kinds.kind import AnyPlanKind
from ckp.web.inputs import KINDS, Inputs

SIDES = ("orders", "stock")


@lru_cache(maxsize=4)
def sheets_of(file: MemoryFile | None) -> list[Sheet]:
    """Return a file's sheets, or refuse it."""
    return read_sheets(file, COILS, Reading()) if file else []


@lru_cache(maxsize=4)
def columns_key(file: MemoryFile | None) -> str:
    """Return a key that is the same for files with the same headers."""
    shapes = set()
    for sheet in sheets_of(file):
        header = find_header(sheet, COILS, ())
        titles = (header if header.found else unknown_header(sheet)).titles
        shapes.add(
            ascii(titles or max((max(cells, default=0) for _, cells in sheet.lines), default=0))
        )
    return hashlib.sha256(" ".join(sorted(shapes)).encode()).hexdigest()[:16]


def likely_kind(inputs: Inputs) -> AnyPlanKind | None:
    """Return the first kind that finds all the columns that it needs in one of the sheets."""
    sheets = [*sheets_of(inputs.orders), *sheets_of(inputs.stock)]
    first = inputs.orders or inputs.stock
    # A packing list has a width and a weight too, like a plant's orders.
    for kind in sorted(KINDS.values(), key=lambda kind: kind.geometry != "boxes"):
        found = any(not kind.layout.missing(find_header(s, kind.layout, ()).found) for s in sheets)
        if found and first and kind.suits((first, inputs.stock), ReadOptions()):
            return kind
    return None


def by_role(files: Iterable[MemoryFile], inputs: Inputs) -> dict[str, MemoryFile]:
    """Return the files by their roles. A sheet whose name tells nothing takes a free place."""
    roles, unknown = dict[str, MemoryFile](), []
    for file in files:
        if (role := _role(file, inputs)) and role not in roles:
            roles[role] = file
        elif role in (None, *SIDES):
            unknown.append(file)
        else:
            raise InputError(f"{file}: give only one file of this kind")
    sheets = len(unknown) + len(roles.keys() & SIDES)
    if sheets > len(SIDES):
        raise InputError("give at most the orders, the stock, a plant file and an earlier plan")
    free = [s for s in SIDES if s not in roles and (sheets > 1 or not getattr(inputs, s))]
    if len(unknown) > len(free):
        raise InputError(f"{unknown[0]}: drop it on “Orders” or on “Stock”, to say which it is")
    return roles | dict(zip(free, unknown, strict=False))


def _role(file: MemoryFile, inputs: Inputs) -> str | None:
    name = file.name.lower()
    if name.endswith(".toml"):
        return "plant"
    if name.endswith(".json"):
        return "earlier"
    if {cutting_list.TITLE, cutting_list.RUN_LIST} <= {sheet.title for sheet in sheets_of(file)}:
        return "earlier"
    if mentions(name, "orders_sheet", "list_sheet"):
        return "orders"
    if mentions(name, "stock_sheet", "vehicles_sheet") or name.startswith("remaining"):
        return "stock"
    return next((side for side in SIDES if str(getattr(inputs, side)) == file.name), None)
