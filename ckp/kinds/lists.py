"""What the kinds that are planned from a list of parts and their stock have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

from ckp.check.faults import CheckResult
from ckp.cutting import plan
from ckp.formats.cutting_list.job import ListedJob, list_tables, read_list
from ckp.formats.cutting_list.remaining import remaining_rows
from ckp.formats.cutting_list.settings import ListSettings, with_settings
from ckp.formats.cutting_list.shapes import ListShape
from ckp.formats.export import tables_bytes, wants_workbook
from ckp.formats.files import PathLike
from ckp.formats.tables.carried import details_of
from ckp.formats.tables.options import ReadOptions
from ckp.formats.tables.reading import ReadLog, read_asking
from ckp.formats.tables.values.lengths import Cuboid, Length, Size, Sizes
from ckp.kinds.kind import PlanKind, SheetFiles, SolvedProblem, Worded
from ckp.kinds.settings import NO, SWITCH, Setting, Values
from ckp.migrations.plans import job_as_planned
from ckp.report.flags import note_texts
from ckp.report.plans.html import plan_html
from ckp.report.plans.labels import labels_html
from ckp.report.plans.tables import PlanTables, tables_of
from ckp.report.plans.text import plan_text
from ckp.report.plans.wording import Wording
from ckp.report.plans.workbook import cutting_workbook

_UNITS = {
    Length: "length",
    Size: "size",
    Sizes: "sizes",
    Cuboid: "cuboid",
    float: "number",
    int: "count",
    bool: SWITCH,
}
_SWITCHES = [
    Setting("partial", SWITCH, "if stock is short, plan as much as can be made", NO),
    Setting("fewest_patterns", SWITCH, "at the least cost, look for fewer patterns", NO),
]


class ListedProblem(NamedTuple):
    listed: ListedJob
    log: ReadLog
    wording: Wording = Wording()


Planned = SolvedProblem[ListedProblem, Any]


def _settings(*groups: ListSettings) -> list[Setting]:
    return [
        Setting(name, _UNITS.get(kind, ""), meaning, NO if kind is bool else default, choices)
        for group in groups
        for name, (_, kind, meaning, default, choices) in group.items()
    ]


class ListKind(PlanKind[ListedProblem, Any]):
    command, result_name, description = "plan", "plan", "a job, with stock and demand"
    switches: Sequence[str] = [each.name for each in _SWITCHES]
    has_own_unit = has_labels = True
    shape: ListShape
    compartments: str  # the trade's word

    def __init__(self) -> None:
        shape, switches = self.shape, [each for each in _SWITCHES if each.name in self.switches]
        self.model, self.layout, self.size_setting = shape.model.Job, shape.orders, shape.size
        self.setting_groups = {
            "The stock": _settings(shape.stock_settings, shape.kerf),
            "The plan": [*_settings(shape.job_settings, shape.item_settings), *switches],
            f"{self.compartments}, for orders that have a group": _settings(shape.group_settings),
        }

    def __reduce__(self) -> tuple[type["ListKind"], tuple[()]]:
        return type(self), ()  # the page sends it to the search's process

    def claims(self, document: Mapping[str, Any]) -> bool:
        items = document.get("items")
        first = items[0] if isinstance(items, list) and items else None
        # A demand marks a job too, so that a misspelt `stock` gets the right suggestion.
        return "stock" in document or (isinstance(first, dict) and "demand" in first)

    def from_model(self, model: Any, values: Values) -> ListedProblem:
        job = with_settings(model, values, self.shape.job_settings)
        return ListedProblem(ListedJob(job, self.shape), ReadLog())

    def read(self, sheets: SheetFiles, values: Values, options: ReadOptions) -> ListedProblem:
        listed, log = read_asking(partial(read_list, *sheets, values, shape=self.shape), options)
        rows = details_of(listed.stock_tables)
        stock = {name: rows.get(t.names[row], {}) for name, (t, row) in listed.origins.items()}
        words = listed.unit, listed.by_length, listed.has_fractions
        items = details_of(listed.order_tables)
        more = listed.edges, listed.grain, listed.weight_unit
        return ListedProblem(listed, log, Wording(*words, items, stock, *more))

    def preview(self, sheets: SheetFiles, values: Values, options: ReadOptions) -> ReadLog:
        if sheets[1] is None and values.get(self.size_setting) is None:
            tables = partial(list_tables, *sheets, shape=self.shape, stocked=False)
            return read_asking(tables, options)[1]
        return self.read(sheets, values, options).log

    def units(self, problem: ListedProblem) -> tuple[str, str]:
        return problem.listed.unit, problem.listed.weight_unit

    def solve(self, problem: ListedProblem, **options: Any) -> Planned:
        return SolvedProblem(problem, plan(problem.listed.job, **options))

    def check(self, problem: ListedProblem, answer: Any) -> CheckResult:
        listed = problem.listed
        plan_faults = import_module(f"ckp.check.{self.geometry}").plan_faults
        job = job_as_planned(listed.job, listed.rows_of_marks, answer, plan_faults)
        faults = plan_faults(job, answer)
        short = not faults and isinstance(answer, dict) and bool(answer.get("unmet"))
        summary = ", and leaves the demand unmet that it lists" * short
        return CheckResult(faults, summary, note_texts(problem.log.notes))

    def text(self, outcome: Planned) -> str:
        return plan_text(outcome.result, outcome.problem.wording)

    def html(self, outcome: Planned, worded: Worded = str) -> str:
        return plan_html(outcome.result, self.title, outcome.problem.wording)

    def labels(self, outcome: Planned) -> str:
        return labels_html(outcome.result, outcome.problem.wording)

    def tables(self, outcome: Planned) -> PlanTables:
        return tables_of(outcome.result, outcome.problem.wording)

    def plan_file(self, outcome: Planned, path: PathLike) -> bytes:
        wording = outcome.problem.wording
        if not wants_workbook(path):  # CSV is for programs, so its headers are always the same
            wording = replace(wording, by_length=False)
        tables = cutting_workbook(outcome.result, wording)
        return tables_bytes(path, tables, self.tables(outcome).list_title)

    def remaining_file(self, outcome: Planned, path: PathLike) -> bytes:
        rows = remaining_rows(outcome.result, outcome.problem.listed)
        return tables_bytes(path, {"stock": rows}, "stock")

    def saved(self, plan: Any) -> Any:
        more = {"job": plan.job.to_dict(), "interrupted": plan.interrupted, "partial": plan.partial}
        return plan.to_dict() | more
