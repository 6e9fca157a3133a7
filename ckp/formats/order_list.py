"""An order list, in CSV or Excel, as a job."""

import dataclasses

from ckp.base.errors import InputError
from ckp.base.limits import MAX_COUNT, MAX_ITEMS
from ckp.formats.files import PathLike
from ckp.formats.headers import MILLIMETRES, NAME, PIECES, QUANTITY, WIDTH, Field
from ckp.formats.layout import Layout
from ckp.formats.tables import Reading, read_sheets, read_table
from ckp.model import Group
from ckp.planning.job import Job, JobItem, Stock

_ORDER_LIST = Layout(
    titles=("orders", "items", "pedidos", "itens"),
    columns=(
        NAME,
        # The stock's width comes with no unit, so the list's widths have to stay as they are.
        Field("width", WIDTH, MILLIMETRES, vague="length, size, comprimento", convert=False),
        Field("demand", "demand, demanda", PIECES, vague=f"{QUANTITY}, count", thousands=True),
        Field("group", "group, grupo"),
        Field("surplus", "surplus, excedente", PIECES, thousands=True),
    ),
    required=(("width",), ("demand",)),
    most_rows=MAX_ITEMS,
)


def read_order_list(
    path: PathLike,
    stock: Stock,
    *,
    rules: Group | None = None,
    surplus: int | None = 0,
    reading: Reading | None = None,
) -> Job:
    """The job of cutting the list from one type of stock.

    Every group that the list names gets the fields of `rules`, under its own name. `surplus`
    holds for the rows that give none.
    """
    if surplus is not None and not 0 <= surplus <= MAX_COUNT:  # or the first row is blamed
        raise InputError(f"--surplus must be from 0 to {MAX_COUNT:,}, not {surplus}")
    reading = reading or Reading()
    table = read_table(read_sheets(path, _ORDER_LIST, reading), _ORDER_LIST, reading)
    table.require("width", "demand")
    items = table.records(lambda **row: JobItem(**{"surplus": surplus} | row))
    names = dict.fromkeys(item.group for item in items if item.group)
    groups = [dataclasses.replace(rules or Group(name), name=name) for name in names]
    return Job([stock], groups, items)
