"""A steel plant's orders and coils."""

import dataclasses
import time
from collections.abc import Mapping
from typing import Any

from ckp.base.run_options import RunOptions
from ckp.check.faults import CheckResult
from ckp.check.slitting import PlanCheck
from ckp.check.stated import StatedPlan
from ckp.formats import restored
from ckp.formats.export import csv_bytes, wants_workbook, workbook_bytes
from ckp.formats.files import PathLike
from ckp.formats.plant.inputs import cost_unit
from ckp.formats.plant.layouts import COILS
from ckp.formats.plant.problem import PlantProblem, read_slitting
from ckp.formats.plant.remaining import remaining_file
from ckp.formats.plant.settings import OF_THE_MILL, settings_from
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.tables.options import ReadOptions
from ckp.kinds.kind import PlanKind, SheetFiles, SolvedProblem, Worded
from ckp.kinds.settings import NO, SWITCH, YES, Setting, Values, as_text
from ckp.replanning.amendments import amended
from ckp.replanning.assumptions import checked_assumptions
from ckp.replanning.done import still_to_run
from ckp.replanning.start import changes_since
from ckp.report.flags import note_texts
from ckp.report.slitting.compare import comparison_json, comparison_text
from ckp.report.slitting.html import slitting_html
from ckp.report.slitting.labels import labels_html
from ckp.report.slitting.tables import PlanTables
from ckp.report.slitting.text import checked_summary
from ckp.report.slitting.workbook import plan_csv, plan_workbook
from ckp.slitting import plan_for, solve_slitting
from ckp.steel.input.plant import LEAST, ORDERED, Plant
from ckp.steel.results.plan import SlittingPlan

Planned = SolvedProblem[PlantProblem, SlittingPlan]
_LIMITS = {"time_limit": "auto", "work_limit": None, "seed": 0, "gap": 0, "workers": None}


def _setting_groups() -> dict[str, list[Setting]]:
    own = {
        each.name: Setting(each.name, default=as_text(each.default), **each.metadata)
        for each in dataclasses.fields(Plant)
    }
    own["aim"] = own["aim"]._replace(choices=(ORDERED, LEAST))
    own["mill"] = own["mill"]._replace(default="", choices=("", YES, NO))  # the page asks
    cost = "of each knife set-up: in kg of steel, unless the coils have costs"
    partial = "a pattern may run over part of a coil's length, and the rest goes back to stock"
    runs = ("put_back_cost", "aim", "min_run_kg", "min_leftover", "leftover_share", "filler_share")
    hours = ("hours_a_day", "days_a_week", "day_starts", "late_cost")
    times = ("setup_minutes", "coil_minutes", "part_minutes")
    return {
        "Costs and runs": [
            *(Setting("setup_cost", "cost", cost, "0"), Setting("partial", SWITCH, partial, NO)),
            *map(own.pop, runs),
        ],
        "Working time": [*map(own.pop, (*hours, *times))],
        "The rolling mill": [*map(own.pop, OF_THE_MILL)],
        "The slitter": [*own.values()],
    }


class SlittingKind(PlanKind[PlantProblem, SlittingPlan]):
    name, command, result_name = "slitting", "slit", "slitting plan"
    description = "a plant's orders and coils"
    layout, setting_groups = COILS, _setting_groups()
    has_dates = has_labels = True
    example = "plant-orders.csv", "plant-coils.csv"
    extra_files, plan_page = ("plant", "earlier"), "slitting"
    words: Mapping[str, str] = {
        "choice": "Slitting coils into strips",
        "example": "Slitting example",
        "read_as": "coils to slit",
        "orders": "its width and its weight",
        "stock": "A row for each coil, with its width and its weight. "
        "Not needed if the orders\u2019 workbook has the coils too.",
    }

    def check_settings(self, values: Values) -> None:
        settings_from(values)

    def read(self, sheets: SheetFiles, values: Values, options: ReadOptions) -> PlantProblem:
        options = dataclasses.replace(options, density=values.get("density"))
        return read_slitting(*sheets, settings_from(values), options)

    def units(self, problem: PlantProblem) -> tuple[str, str]:
        return problem.sheets.units

    def cost_text(self, problem: PlantProblem, cost: float) -> str:
        shown, unit = ShownUnits(problem.sheets.units).cost(cost, cost_unit(problem.sheets))
        return f"{shown:,.2f} {unit}"

    def solve(self, problem: PlantProblem, **options: Any) -> Planned:
        """Plan with the limits of `slit` and the keywords of `solve_slitting`."""
        limits = RunOptions.checked(**{key: options.pop(key, own) for key, own in _LIMITS.items()})
        plans = solve_slitting(problem, limits, options.pop("began", time.monotonic()), **options)
        return SolvedProblem(
            problem, plan_for(problem, plans), plans if options.get("compare") else ()
        )

    def check(self, problem: PlantProblem, answer: Any, assume: Any = None) -> CheckResult:
        problem, stated = problem.read_plan(answer)
        problem = amended(problem, stated.amendments, checked_assumptions(assume))
        return check_stated(problem, still_to_run(stated, problem))

    def text(self, outcome: Planned) -> str:
        plan, compared = outcome.result, outcome.compared
        return comparison_text(compared, plan) if compared else str(plan)

    def html(self, outcome: Planned, worded: Worded = str) -> str:
        return slitting_html(
            outcome.result, "Slitting plan", outcome.compared, worded, outcome.only
        )

    def labels(self, outcome: Planned) -> str:
        return labels_html(outcome.result, outcome.only)

    def document(self, outcome: Planned) -> Any:
        compared = {"compare": comparison_json(outcome.compared)} if outcome.compared else {}
        return outcome.result.to_dict() | compared

    def plan_file(self, outcome: Planned, path: PathLike) -> bytes:
        sheets = plan_workbook(outcome.result, outcome.compared, outcome.locked)
        return workbook_bytes(sheets) if wants_workbook(path) else csv_bytes(plan_csv(sheets))

    def remaining_file(self, outcome: Planned, path: PathLike) -> bytes:
        return remaining_file(outcome.result, outcome.problem.sheets.coil_tables, path)

    def locked_setups(self, plan: SlittingPlan) -> frozenset[int]:
        is_locked = PlanTables(plan).is_locked
        return frozenset(setup.number for setup in plan.run_list if is_locked(setup))

    def restored(self, document: Any) -> SlittingPlan:
        return restored.slitting_plan(document)


def check_stated(problem: PlantProblem, stated: StatedPlan) -> CheckResult:
    """Check a plan against a problem that has its amendments already."""
    given = problem.orders, problem.coils, problem.plant, problem.partial, problem.setup_cost
    found = PlanCheck(stated.document, *given, locate=stated.locate, done=problem.done)
    changed = changes_since(problem, stated, range(len(stated.setups)))
    notes = note_texts(problem.log.notes) + [f"warning: {stated.source}: {e}" for e in changed]
    if found.misstated and not found.broken:
        notes.append("it keeps every rule. ckp slit --start works its figures out again")
    units = ShownUnits(problem.sheets.units)
    faults = [*stated.faults, *map(units.sentence, found.faults)]
    return CheckResult(faults, checked_summary(found.sums, units, cost_unit(problem.sheets)), notes)


KIND = SlittingKind()
