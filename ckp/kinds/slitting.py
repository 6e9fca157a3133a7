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
from ckp.formats.export import tables_bytes
from ckp.formats.files import PathLike
from ckp.formats.plant import cutting_list
from ckp.formats.plant.layouts import COILS
from ckp.formats.plant.problem import PlantProblem, read_slitting
from ckp.formats.plant.remaining import remaining_file
from ckp.formats.plant.settings import settings_from
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.tables.options import ReadOptions
from ckp.kinds.kind import PlanKind, SheetFiles, SolvedProblem, Worded
from ckp.kinds.settings import NO, SWITCH, Setting, Values, as_text
from ckp.replanning.amendments import amended
from ckp.replanning.assumptions import checked_assumptions
from ckp.replanning.start import changes_since
from ckp.report.flags import note_texts
from ckp.report.slitting.compare import comparison_json, comparison_text
from ckp.report.slitting.html import slitting_html
from ckp.report.slitting.tables import PlanTables
from ckp.report.slitting.text import checked_summary
from ckp.report.slitting.workbook import plan_workbook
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
    cost = "of each knife set-up: in kg of steel, unless the coils have costs"
    partial = "a pattern may run over part of a coil's length, and the rest goes back to stock"
    runs = ("aim", "min_run_kg", "min_leftover", "leftover_share", "filler_share")
    mill = ("mill", "mill_min", "mill_max", "intermediate_loss", "max_strips", "pass_reduction")
    mill_costs = ("total_reduction", "rolling_cost", "max_anneal_kg")
    return {
        "Costs and runs": [
            *(Setting("setup_cost", "cost", cost, "0"), Setting("partial", SWITCH, partial, NO)),
            *map(own.pop, runs),
        ],
        "The rolling mill": [*map(own.pop, (*mill, *mill_costs))],
        "The slitter": [*own.values()],
    }


class SlittingKind(PlanKind[PlantProblem, SlittingPlan]):
    name, command, result_name = "slitting", "slit", "slitting plan"
    description = "a plant's orders and coils"
    layout, setting_groups, has_dates = COILS, _setting_groups(), True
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

    def solve(self, problem: PlantProblem, **options: Any) -> Planned:
        """Plan with the limits of `slit` and the keywords of `solve_slitting`."""
        limits = RunOptions.checked(**{key: options.pop(key, own) for key, own in _LIMITS.items()})
        plans = solve_slitting(problem, limits, options.pop("began", time.monotonic()), **options)
        return SolvedProblem(
            problem, plan_for(problem, plans), plans if options.get("compare") else ()
        )

    def check(self, problem: PlantProblem, answer: Any, assume: Any = None) -> CheckResult:
        problem, stated = problem.read_plan(answer)
        return check_stated(
            amended(problem, stated.amendments, checked_assumptions(assume)), stated
        )

    def text(self, outcome: Planned) -> str:
        plan, compared = outcome.result, outcome.compared
        return comparison_text(compared, plan) if compared else str(plan)

    def html(self, outcome: Planned, worded: Worded = str) -> str:
        return slitting_html(outcome.result, "Slitting plan", outcome.compared, worded)

    def document(self, outcome: Planned) -> Any:
        compared = {"compare": comparison_json(outcome.compared)} if outcome.compared else {}
        return outcome.result.to_dict() | compared

    def plan_file(self, outcome: Planned, path: PathLike) -> bytes:
        sheets = plan_workbook(outcome.result, outcome.compared, outcome.locked)
        return tables_bytes(path, sheets, cutting_list.TITLE)

    def remaining_file(self, outcome: Planned, path: PathLike) -> bytes:
        return remaining_file(outcome.result, outcome.problem.sheets.coil_tables, path)

    def locked_setups(self, plan: SlittingPlan) -> frozenset[int]:
        is_locked = PlanTables(plan).is_locked
        return frozenset(at for at, setup in enumerate(plan.run_list, 1) if is_locked(setup))

    def restored(self, document: Any) -> SlittingPlan:
        return restored.slitting_plan(document)


def check_stated(problem: PlantProblem, stated: StatedPlan) -> CheckResult:
    """Check a plan against a problem that has its rush orders and coils taken out already."""
    given = problem.orders, problem.coils, problem.plant, problem.partial, problem.setup_cost
    found = PlanCheck(stated.document, *given, locate=stated.locate)
    changed = changes_since(problem, stated, range(len(stated.setups)))
    notes = note_texts(problem.log.notes) + [f"warning: {stated.source}: {e}" for e in changed]
    if found.misstated and not found.broken:
        notes.append("it keeps every rule. ckp slit --start works its figures out again")
    units = ShownUnits(problem.sheets.units)
    faults = [*stated.faults, *map(units.sentence, found.faults)]
    return CheckResult(faults, checked_summary(found.sums, units), notes)


KIND = SlittingKind()
