"""A job that has been read, planned in the words of its list."""

import dataclasses
from typing import Any

from ckp.cutting import plan
from ckp.formats.cutting_list.job import ListedJob
from ckp.formats.cutting_list.remaining import remaining_rows
from ckp.formats.export import tables_bytes, wants_workbook
from ckp.formats.tables.carried import details_of
from ckp.formats.tables.reading import ReadLog
from ckp.report.cutting.plan_tables import CUTTING_LIST, plan_tables
from ckp.report.cutting.wording import Wording
from ckp.widths.plan import Pattern, Plan


class ListRun:
    """The ending of a file's `name` chooses between a workbook and CSV."""

    def __init__(self, listed: ListedJob, log: ReadLog) -> None:
        self.listed, self.log = listed, log
        details = details_of(listed.order_tables)
        self.wording = Wording(listed.unit, listed.by_length, listed.has_fractions, details)

    def plan(self, **options: Any) -> Plan:
        """With the options of `ckp.plan`, and with the warnings about the files."""
        found = plan(self.listed.job, **options)
        patterns = [(self.wording.stock, each.stock, _items_in(each)) for each in found.patterns]
        return dataclasses.replace(found, warnings=self.log.warnings(patterns))

    def plan_file(self, found: Plan, name: str) -> bytes:
        """A CSV file is for programs, so its headers are the same for every list."""
        wording = self.wording
        if not wants_workbook(name):
            wording = dataclasses.replace(wording, by_length=False)
        return tables_bytes(name, plan_tables(found, wording), CUTTING_LIST)

    def remaining_file(self, found: Plan, name: str) -> bytes:
        return tables_bytes(name, {"stock": remaining_rows(found, self.listed)}, "stock")


def _items_in(pattern: Pattern) -> list[str]:
    return [*(name for each in pattern.compartments for name in each.items), *pattern.free_items]
