"""The materials of a cutting list and of its stock."""

from collections.abc import Sequence
from typing import Any

from ckp.base.errors import InputError
from ckp.formats.questions import Choice, Location, Question, Unsettled
from ckp.formats.sheets.sheet import Cell, is_blank, plain_text
from ckp.formats.tables.cells import FRACTION
from ckp.formats.tables.options import MATERIAL_PART, VALUES
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.table import Table
from ckp.formats.tables.values.units import number_in
from ckp.formats.tables.vocabulary import folded

BETWEEN = " / "
# In a stock sheet, of stock that comes in every material.
ANY = "any"
_FOIL = 0.2  # mm


def settle_materials(
    orders: Sequence[Table], stock: Sequence[Table], reading: Reading
) -> dict[str | None, list[str]]:
    """Give each material one spelling, and drop the column where it tells nothing apart.

    Returns the list's materials that each material of the stock is to be cut into, each from bars
    of its own. Stock of no material is under None. One that is left out serves just its own.
    """
    for_any = [values for table in stock for _, values in table.rows if _is_for_any(values)]
    for values in for_any:
        del values["material"]
    added = _add_thicknesses(orders, stock)
    for_any = [values for values in for_any if "material" not in values]
    _take_titles(stock, orders, reading)
    _take_titles(orders, stock, reading)
    added |= {part for table in (*stock, *orders) for part in _add_parts(table)}
    for table in orders:
        _refuse_gaps(table)
    spellings: dict[str, str] = {}
    for table in (*stock, *orders):
        for _, values in table.rows:
            if "material" in values:
                key = _key(values["material"])
                values["material"] = spellings.setdefault(key, values["material"])
    wanted, held = _materials(orders), _materials(stock)
    if len(spellings) <= 1:
        if not (wanted and held):
            for table in orders:
                for _, values in table.rows:
                    values.pop("material", None)
        return {None: wanted} if for_any and wanted and held else {}
    if held and not wanted and not any("material" in table.headings for table in orders):
        raise _unnamed(stock)
    # A stock sheet may leave this empty in all its rows.
    stated = set(map(id, for_any))
    for table in (*orders, *(stock if held else ())):
        for row, values in table.rows:
            if "material" not in values and id(values) not in stated:
                cause = "the cell is empty" if "material" in table.headings else "no material"
                raise InputError(f"{table.cell(row, 'material')}: {cause}, and others have one")
    served: dict[str | None, list[str]] = {None: wanted} if for_any or not held else {}
    for material in held if added else ():
        own = _parts(material)
        fitting = [each for each in wanted if own <= _parts(each) <= own | added]
        if fitting and fitting != [material]:
            served[material] = fitting
    _refuse_counted(stock, served)
    return served


def parts_of(table: Table, cells: dict[int, Cell]) -> list[str]:
    """Return what the chosen columns add to a row's material. A bare number gets its header."""
    parts = []
    for choice, at in table.placed:
        if choice.option != MATERIAL_PART:
            continue
        text = "" if is_blank(cells.get(at)) else plain_text(cells[at])
        number = number_in(text) if not text.strip("0123456789.,") else None
        if number is not None:
            parts.append(f"{choice.header} {number:.12g}")
        elif text or table.layout.side == "orders":
            parts.append(text or f"no {choice.header}")
    return list(dict.fromkeys(parts))


def _add_parts(table: Table) -> set[str]:
    added = set()
    for row, values in table.rows if table.chosen(MATERIAL_PART) else ():
        if parts := parts_of(table, table.cells[row]):
            if "material" in table.headings and "material" not in values:
                continue  # which is refused, if it matters
            values["material"] = BETWEEN.join(filter(None, [values.get("material"), *parts]))
            added |= _parts(BETWEEN.join(parts))
    return added


def _refuse_gaps(table: Table) -> None:
    """Refuse a part of the material that states each value once, perhaps for the rows below too."""
    for at in table.chosen(MATERIAL_PART):
        gaps, stated = [row for row, cells in table.lines if at not in cells], table.texts(at)
        if gaps and at in table.lines[0][1] and len(set(stated)) == len(stated):
            raise InputError(
                f"{table.where(at, *gaps)}: the cell is empty, and may stand for the one above. "
                "Fill it in, or write - for none"
            )


def _is_for_any(values: dict[str, Any]) -> bool:
    return str(values.get("material")).casefold() == ANY


def _add_thicknesses(orders: Sequence[Table], stock: Sequence[Table]) -> set[str]:
    """Add each thickness to its material. Return those that the stock says nothing about.

    It is given to 0.01 mm, at which 18 gauge and 0.0478 in agree. Foil and film, which differ by
    less, are given to the digit. A bare number is in mm if that makes it one that the other has.
    """
    tables = [table for table in (*stock, *orders) if "thickness" in table.headings]
    bare = [table for table in tables if {"", FRACTION} & table.units.get("thickness", {}).keys()]
    in_mm = {size for table in tables if table not in bare for size in table.values("thickness")}
    bare = [table for table in bare if in_mm.isdisjoint(table.values("thickness"))]
    only_stock, added = all(table in stock for table in tables), set[str]()
    if only_stock and _one_thickness_each(stock):
        tables, unused = [], tables
        for _, values in (row for table in unused for row in table.rows):
            values.pop("thickness", None)
    for table in tables:
        table.require("thickness")
        for _, values in table.rows:
            size, unit = values.pop("thickness"), "" if table in bare else " mm"
            size = f"{round(size, 6 if not unit or size < _FOIL else 2):g}{unit}"
            values["material"] = BETWEEN.join(filter(None, [values.get("material"), size]))
            added |= _parts(size)
    return set() if any(table in stock for table in tables) else added


def _one_thickness_each(stock: Sequence[Table]) -> bool:
    rows = [values for table in stock for _, values in table.rows]
    pairs = {(_key(values.get("material", "")), values.get("thickness")) for values in rows}
    return len(pairs) == len(dict(pairs))


def _take_titles(tables: Sequence[Table], others: Sequence[Table], reading: Reading) -> None:
    """Take a sheet's title as its material, if it names none and that tells it from others."""
    bare = [table for table in tables if table.sheet.title and not _materials([table])]
    known = set(map(_key, _materials(others)))
    if len(others) > 1 and not known:
        known = {_key(table.sheet.title or "") for table in others}
    named = any(_key(table.sheet.title or "") in known for table in bare)
    ordered = len(tables) > 1 and tables[0].layout.side == "orders" and not known
    said = reading.options["sheet_titles"]
    if bare and ordered and not said:
        text = "the sheets' titles may be materials, which share no stock"
        answers = [(Choice("sheet_titles", each),) for each in VALUES["sheet_titles"]]
        reading.ask(Question("sheet", Location(bare[0].sheet.where().path), text, answers))
    for table in bare if named or (ordered and said != "harmless") else ():
        reading.note("assumed", table.sheet.where(), "the sheet's title is taken as its material")
        table.take_title_as("material")


def _key(material: str) -> str:
    return folded(material).replace(" ", "")


def _parts(material: str) -> set[str]:
    return set(map(_key, material.split(BETWEEN)))


def _materials(tables: Sequence[Table]) -> list[str]:
    return list(dict.fromkeys(each for table in tables for each in table.values("material")))


def _unnamed(stock: Sequence[Table]) -> InputError:
    cause = "the stock has several materials, and the orders name none"
    for table in stock:
        if heading := table.headings.get("material") or table.headings.get("thickness"):
            texts = list(dict.fromkeys(table.texts(heading.place)))[:5]
            answers = (table.only(heading.place, [text]) for text in texts)
            return Unsettled(table.question("field", heading.place, cause, *answers))
    return InputError(f"{stock[0].sheet.where()}: {cause}")


def _refuse_counted(stock: Sequence[Table], served: dict[str | None, list[str]]) -> None:
    for table in stock:
        for row, values in table.rows:
            if "available" in values and len(served.get(values.get("material"), ())) > 1:
                raise InputError(
                    f"{table.sheet.where(row)}: the orders are of several materials, and this "
                    "stock is counted without saying which it is. Give it a material column"
                )
