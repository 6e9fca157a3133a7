"""A job of boxes, from its JSON or from a packing list."""

from collections.abc import Mapping
from typing import Any

from ckp.boxes import Job, Plan
from ckp.formats.cutting_list.recognition import has_three_sizes
from ckp.formats.cutting_list.shapes import BOXES
from ckp.formats.restored import loading_plan
from ckp.formats.tables.options import ReadOptions
from ckp.kinds.kind import SheetFiles
from ckp.kinds.lists import ListKind


class LoadingKind(ListKind):
    name, shape, compartments, geometry = "loading", BOXES, "Zones", Job.geometry
    example, title = ("load-boxes.csv", "load-vehicles.csv"), "Loading plan"
    switches = ("partial",)
    words: Mapping[str, str] = {
        "choice": "A packing list: boxes for lorries or containers",
        "example": "Delivery example",
        "read_as": "a packing list",
        "orders": "its length, its width, its height and its quantity",
        "stock": "A row for each type of vehicle, with its inside sizes. "
        "With only one type, give it under “Settings” instead.",
    }

    def suits(self, sheets: SheetFiles, options: ReadOptions) -> bool:
        return has_three_sizes(*sheets, options)

    def column_labels(self, side: str) -> Mapping[str, str]:
        labels = {"weight": "weight of one box", "total_weight": "weight of the row"}
        labels |= {"group": "customer", "rotate": "may be turned", "top_only": "not stackable"}
        return labels if side == "orders" else {"max_weight": "most weight"}

    def restored(self, document: Any) -> Plan:
        return loading_plan(document)


KIND = LoadingKind()
