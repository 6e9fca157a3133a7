"""A job of widths, from its JSON or from a cutting list."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ckp.check.faults import CheckResult
from ckp.check.widths import plan_faults
from ckp.cutting import plan
from ckp.formats import restored
from ckp.formats.cutting_list import settings as lists
from ckp.formats.cutting_list.job import ListedJob, list_tables, read_list
from ckp.formats.cutting_list.layouts import ORDER_LIST
from ckp.formats.cutting_list.remaining import remaining_rows
from ckp.formats.export import tables_bytes, wants_workbook
from ckp.formats.files import PathLike
from ckp.formats.tables.carried import details_of
from ckp.formats.tables.options import MATERIAL_PART, ReadOptions
from ckp.formats.tables.reading import ReadLog, read_asking
from ckp.formats.tables.values.lengths import Length
from ckp.kinds.kind import PlanKind, SheetFiles, SolvedProblem, Worded
from ckp.kinds.settings import NO, SWITCH, Setting, Values
from ckp.migrations.plans import job_as_planned
from ckp.report.cutting.html import plan_html
from ckp.report.cutting.summary import CuttingTables
from ckp.report.cutting.text import plan_text
from ckp.report.cutting.wording import Wording
from ckp.report.cutting.workbook import CUTTING_LIST, cutting_workbook
from ckp.report.flags import note_texts
from ckp.widths.job import Job
from ckp.widths.plan import Plan


class ListedProblem(NamedTuple):
    listed: ListedJob
    log: ReadLog
    wording: Wording = Wording()


Planned = SolvedProblem[ListedProblem, Plan]


def _setting_groups() -> dict[str, list[Setting]]:
    units = {Length: "length", float: "number", int: "count", bool: SWITCH}

    def of(given: lists.ListSettings) -> list[Setting]:
        return [
            Setting(name, units[kind], meaning, NO if kind is bool else default)
            for name, (_, kind, meaning, default) in given.items()
        ]

    return {
        "The stock": of({**lists.STOCK, **lists.KERF}),
        "The plan": [
            *of({**lists.JOB, **lists.ITEM}),
            Setting("partial", SWITCH, "if stock is short, plan as much as can be made", NO),
            Setting("fewest_patterns", SWITCH, "at the least cost, look for fewer patterns", NO),
        ],
        "Compartments, for orders that have a group": of(lists.GROUP),
    }


class CuttingKind(PlanKind[ListedProblem, Plan]):
    name, command, result_name, model = "cutting", "plan", "plan", Job
    description = "a job, with stock and demand"
    layout, setting_groups = ORDER_LIST, _setting_groups()
    switches, has_own_unit = ("partial", "fewest_patterns"), True
    example = "list-parts.csv", "list-stock.csv"
    words: Mapping[str, str] = {
        "choice": "A cutting list: bars, rolls or boards",
        "example": "Cutting list example",
        "read_as": "a cutting list",
        "orders": "its size and its quantity",
        "stock": "A row for each size in stock. "
        "With only one size, give it under “Settings” instead.",
    }

    def claims(self, document: Mapping[str, Any]) -> bool:
        items = document.get("items")
        first = items[0] if isinstance(items, list) and items else None
        # A demand marks a job too, so that a misspelt `stock` gets the right suggestion.
        return "stock" in document or (isinstance(first, dict) and "demand" in first)

    def from_model(self, model: Job, values: Values) -> ListedProblem:
        return ListedProblem(ListedJob(lists.with_settings(model, values)), ReadLog())

    def read(self, sheets: SheetFiles, values: Values, options: ReadOptions) -> ListedProblem:
        listed, log = read_asking(partial(read_list, *sheets, values), options)
        details = details_of(listed.order_tables)
        wording = Wording(listed.unit, listed.by_length, listed.has_fractions, details)
        return ListedProblem(listed, log, wording)

    def preview(self, sheets: SheetFiles, values: Values, options: ReadOptions) -> ReadLog:
        if sheets[1] is None and values.get("stock_width") is None:
            return read_asking(partial(list_tables, *sheets, stocked=False), options)[1]
        return self.read(sheets, values, options).log

    def units(self, problem: ListedProblem) -> tuple[str, str]:
        return problem.listed.unit, ""

    def column_labels(self, side: str) -> Mapping[str, str]:
        size = "size to cut" if side == "orders" else "size"
        return {"width": size, MATERIAL_PART: "part of the material"}

    def solve(self, problem: ListedProblem, **options: Any) -> Planned:
        return SolvedProblem(problem, plan(problem.listed.job, **options))

    def check(self, problem: ListedProblem, answer: Any) -> CheckResult:
        listed = problem.listed
        job = job_as_planned(listed.job, listed.rows_of_marks, answer, plan_faults)
        faults = plan_faults(job, answer)
        short = not faults and isinstance(answer, dict) and bool(answer.get("unmet"))
        summary = ", and leaves the demand unmet that it lists" * short
        return CheckResult(faults, summary, note_texts(problem.log.notes))

    def text(self, outcome: Planned) -> str:
        return plan_text(outcome.result, outcome.problem.wording)

    def html(self, outcome: Planned, worded: Worded = str) -> str:
        return plan_html(outcome.result, "Cutting plan", outcome.problem.wording)

    def tables(self, outcome: Planned) -> CuttingTables:
        return CuttingTables(outcome.result, outcome.problem.wording)

    def plan_file(self, outcome: Planned, path: PathLike) -> bytes:
        wording = outcome.problem.wording
        if not wants_workbook(path):  # CSV is for programs, so its headers are always the same
            wording = replace(wording, by_length=False)
        return tables_bytes(path, cutting_workbook(outcome.result, wording), CUTTING_LIST)

    def remaining_file(self, outcome: Planned, path: PathLike) -> bytes:
        rows = remaining_rows(outcome.result, outcome.problem.listed)
        return tables_bytes(path, {"stock": rows}, "stock")

    def lost_in_remaining(self, outcome: Planned) -> str:
        lost = any(stock.group_costs for stock in outcome.result.job.stock)
        return "a stock sheet has no place for group_costs, which are left out" * lost

    def saved(self, plan: Plan) -> Any:
        more = {"job": plan.job.to_dict(), "interrupted": plan.interrupted, "partial": plan.partial}
        return plan.to_dict() | more

    def restored(self, document: Any) -> Plan:
        return restored.cutting_plan(document)


KIND = CuttingKind()
