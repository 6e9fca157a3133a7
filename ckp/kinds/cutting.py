"""A job of widths, from its JSON or from a cutting list."""

from collections.abc import Mapping
from typing import Any

from ckp.formats.cutting_list.shapes import WIDTHS
from ckp.formats.restored import cutting_plan
from ckp.formats.tables.options import MATERIAL_PART
from ckp.kinds.lists import ListKind, Planned
from ckp.widths.plan import Plan


class CuttingKind(ListKind):
    name, shape, compartments = "cutting", WIDTHS, "Compartments"
    example = "list-parts.csv", "list-stock.csv"
    words: Mapping[str, str] = {
        "choice": "A cutting list: bars, rolls or boards",
        "example": "Cutting list example",
        "read_as": "a cutting list",
        "orders": "its size and its quantity",
        "stock": "A row for each size in stock. "
        "With only one size, give it under “Settings” instead.",
    }

    def column_labels(self, side: str) -> Mapping[str, str]:
        size = "size to cut" if side == "orders" else "size"
        return {"width": size, MATERIAL_PART: "part of the material"}

    def lost_in_remaining(self, outcome: Planned) -> str:
        lost = any(stock.group_costs for stock in outcome.result.job.stock)
        return "a stock sheet has no place for group_costs, which are left out" * lost

    def restored(self, document: Any) -> Plan:
        return cutting_plan(document)


KIND = CuttingKind()
