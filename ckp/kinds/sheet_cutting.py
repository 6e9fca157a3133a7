"""A job of rectangles, from its JSON or from a cut list."""

from collections.abc import Mapping
from typing import Any

from ckp.formats.cutting_list.recognition import has_two_sizes
from ckp.formats.cutting_list.shapes import SHEETS
from ckp.formats.restored import sheet_plan
from ckp.formats.tables.options import MATERIAL_PART, ReadOptions
from ckp.kinds.kind import SheetFiles
from ckp.kinds.lists import ListKind, Planned
from ckp.rectangles import Job, Plan
from ckp.report.rectangles.dxf import plan_dxf


class SheetCuttingKind(ListKind):
    name, shape, compartments, geometry = "sheets", SHEETS, "Panels", Job.geometry
    example, has_dxf = ("sheet-parts.csv", "sheet-stock.csv"), True
    words: Mapping[str, str] = {
        "choice": "A cut list for sheets: panels, plates or glass",
        "example": "Cabinet example",
        "read_as": "a cut list for sheets",
        "orders": "its length, its width and its quantity",
        "stock": "A row for each size of sheet, offcuts too. "
        "With only one size, give it under “Settings” instead.",
    }

    def suits(self, sheets: SheetFiles, options: ReadOptions) -> bool:
        return has_two_sizes(*sheets, options)

    def column_labels(self, side: str) -> Mapping[str, str]:
        rotate = {"rotate": "may be turned", "edging_included": "sizes include the edging"}
        return {MATERIAL_PART: "part of the material", **(rotate if side == "orders" else {})}

    def dxf_file(self, outcome: Planned) -> bytes:
        return plan_dxf(outcome.result, outcome.problem.wording)

    def restored(self, document: Any) -> Plan:
        return sheet_plan(document)


KIND = SheetCuttingKind()
