"""What differs between lists of one, two and three sizes."""

from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any, NamedTuple

from ckp import boxes, rectangles
from ckp.formats.cutting_list import settings
from ckp.formats.cutting_list.box_layouts import PACKING_LIST, VEHICLES
from ckp.formats.cutting_list.box_rows import settle_boxes
from ckp.formats.cutting_list.layouts import ORDER_LIST, STOCK_SHEET
from ckp.formats.cutting_list.settled import Settled
from ckp.formats.cutting_list.sheet_layouts import CUT_LIST, SHEETS_IN_STOCK
from ckp.formats.cutting_list.sheet_parts import settle_parts
from ckp.formats.tables.headers.layout import TableLayout
from ckp.widths import job as widths


class ListShape(NamedTuple):
    """The layouts, the settings and the `model`'s classes of a kind of list.

    The setting `size` gives the stock's size in the place of a stock sheet. `written` has the
    fields of stock that a sheet of remaining stock may need, and `settle` finishes the rows.
    """

    orders: TableLayout
    stock: TableLayout
    model: ModuleType
    size: str
    stock_settings: settings.ListSettings
    group_settings: settings.ListSettings
    job_settings: settings.ListSettings
    item_settings: settings.ListSettings
    written: tuple[str, ...]
    settle: Callable[..., Settled] = lambda *_: Settled()
    kerf: settings.ListSettings = settings.KERF

    @property
    def sides(self) -> tuple[str, ...]:
        return self.orders.sizes

    @property
    def for_any_job(self) -> Mapping[str, Any]:
        return {**self.kerf, **self.job_settings}

    @property
    def for_a_list(self) -> Mapping[str, Any]:
        return {**self.stock_settings, **self.group_settings, **self.item_settings}


WIDTHS = ListShape(
    ORDER_LIST,
    STOCK_SHEET,
    widths,
    "stock_width",
    *(settings.STOCK, settings.GROUP, settings.JOB, settings.ITEM),
    ("name", "width", "cost", "available", "trim", "kerf", "max_pieces", "material", "max_waste"),
)
SHEETS = ListShape(
    CUT_LIST,
    SHEETS_IN_STOCK,
    rectangles,
    "stock_size",
    *(settings.SHEET, settings.PANEL, settings.SHEET_JOB, settings.PART),
    ("name", "length", "width", "cost", "available", "edge_trim", "kerf", "material"),
    settle_parts,
)
BOXES = ListShape(
    PACKING_LIST,
    VEHICLES,
    boxes,
    "stock_size",
    *(settings.VEHICLE, settings.ZONE, settings.LOAD_JOB, settings.BOX),
    ("name", "length", "width", "height", "max_weight", "cost", "available"),
    settle_boxes,
    kerf={},
)
