"""The rush orders of a slitting plan, in its JSON and as a sheet of its workbook."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_ORDERS
from ckp.formats.export import Rows
from ckp.formats.files import naming
from ckp.formats.sheets.sheet import STRUCK, Labelled, Sheet, is_blank, text_of
from ckp.steel.input.model import Order

TITLE = "Rush orders"
_FIELDS = {each.name: each.default for each in dataclasses.fields(Order)}
_UNITS = dict.fromkeys(("width", "thickness", "max_diameter", "core_diameter"), " (mm)")
_UNITS |= {"thickness_tolerance": " (mm)", "under": " (%)", "over": " (%)"}
_HEADERS = {key: key.replace("_", " ").capitalize() + _UNITS.get(key, "") for key in _FIELDS}
_TEXTS = ("name", "grade", "due")


def rush_documents(orders: Sequence[Order]) -> list[dict[str, Any]]:
    """Return each order's fields as JSON, without those at their defaults."""
    return [
        {
            key: value.isoformat() if key == "due" else value
            for key, value in vars(order).items()
            if value != _FIELDS[key]
        }
        for order in orders
    ]


def rush_orders(documents: Any) -> list[Order]:
    return [_order(each) for each in fields.sequence(documents, "rush_orders", MAX_ORDERS)]


def _order(document: Any) -> Order:
    if not (isinstance(document, Mapping) and {"name", "width"} <= document.keys() <= {*_FIELDS}):
        raise InputError("a rush order needs a name and a width, and only the fields of an order")
    return Order(**document)


def rush_rows(orders: Sequence[Order]) -> Rows:
    documents = rush_documents(orders)
    keys = [key for key in _FIELDS if any(key in each for each in documents)]
    rows = ([each.get(key) for key in keys] for each in documents)
    return [
        [_HEADERS[key] for key in keys],
        *(["yes" if x is True else x for x in r] for r in rows),
    ]


def read_rush_sheet(sheet: Sheet) -> list[Order]:
    """Return the orders of the sheet that `rush_rows` gave, which a person may have edited."""
    keys, orders = {header.casefold(): key for key, header in _HEADERS.items()}, []
    titles = {at: text_of(cell) for _, cells in sheet.lines[:1] for at, cell in cells.items()}
    for row, cells in sheet.lines[1:]:
        given: dict[str, Any] = {}
        with naming(str(sheet.where(row))):
            if any(struck == row for struck, _ in sheet.marks[STRUCK]):
                raise InputError("this is struck through. Delete it, or not")
            for at, cell in cells.items():
                if is_blank(cell):
                    continue
                if (key := keys.get(titles.get(at, "").casefold())) is None:
                    raise InputError(f"a rush order has no field {shown(titles.get(at, ''))}")
                value = cell.displayed if isinstance(cell, Labelled) else cell
                given[key] = text_of(cell) if key in _TEXTS else True if value == "yes" else value
            orders += [_order(given)] if given else []
    return orders
