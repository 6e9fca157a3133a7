"""A slitting plan on the page, its searches, and its rush orders and coils taken out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.terminal import number
from ckp.check.stated import StatedPlan
from ckp.formats import typed
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.tables.values.units import PER_CENT, WEIGHTS
from ckp.kinds.settings import NO, YES
from ckp.kinds.slitting import check_stated
from ckp.replanning.assumptions import ORDERS_CLOSED
from ckp.replanning.edits import StripLayout, rush_order, with_orders
from ckp.replanning.start import keeping_to
from ckp.report.slitting import attention
from ckp.report.slitting.compare import comparison_chart, comparison_rows
from ckp.report.slitting.tables import PlanTables, moment_text
from ckp.report.slitting.warnings import warnings_beside_unmet
from ckp.steel.input.model import Coil, Order
from ckp.steel.results.plan import SlittingPlan
from ckp.steel.rules import SLACK
from ckp.steel.rules.sorted_stock import SortedStock
from ckp.steel.rules.working_time import checked_begin
from ckp.web.inputs import read
from ckp.web.pages import run_list, short_orders
from ckp.web.pages.form import Form, Query, View, picked
from ckp.web.search import Request, Scenario
from ckp.web.settings import stated
from ckp.web.work import Work

# The fields of a rush order.
_RUSH = {
    **{"name": "Name", "width": "Width", "kg": "Weight", "thickness": "Thickness"},
    **{"grade": "Grade", "under": "Under (%)", "over": "Over (%)"},
    **{"max_coil_kg": "Heaviest finished coil", "due": "Due"},
}


class LockedCheck(NamedTuple):
    """The `faults` that planning again mends, and those of locked set-ups, which `block` it."""

    block: list[str]
    faults: list[str]
    summary: str


def view(work: Work, query: Query) -> View:
    if question := work.scenario.reconciled().question:
        return View("unready", {"question": question})
    problem = work.scenario.amended()
    units, counted = ShownUnits(problem.sheets.units), {o.name for o in problem.orders if o.strips}
    values = run_list.values(work, problem, query)
    values |= {
        **{"verdict": work.stated and verdict(work), "rush": _rush_fields(problem), "units": units},
        **{"question": work.match and work.match.question, "asks_mill": _asks_mill(work)},
        **{"has_hours": problem.plant.hours_a_day, "has_dates": any(o.due for o in problem.orders)},
        "coils": _coil_choices(problem, values["setups"]),
        "short": [*short_orders.listed(work)] if work.plan else [],
        "changed": [
            short_orders.change_text(e, units, e.name in counted) for e in work.amendments.changed
        ],
        "left_out": read(work.inputs).notes(left_out=True),
        **_comparison(work),
    }
    if work.is_current:
        tables, plan = PlanTables(work.plan), work.plan
        values |= {
            **{"tables": tables, "warnings": warnings_beside_unmet(plan)},
            **{"purchases": attention.purchase_rows(tables), "late": attention.late_rows(tables)},
            "changes": attention.change_rows(plan),
            "ends": moment_text(plan.run_list[-1].ends) if plan.run_list else None,
        }
    return View("slitting", values | {"flags": [*_flags(work, values)]})


def _flags(work: Work, values: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """Yield each section below the run list that needs a look: its id, its label and its style."""
    late, changes = (work.plan.late, work.plan.changes) if work.is_current else ((), ())
    for place, word, listed, style in (
        ("short", "short order", work.plan.unmet if work.plan else (), "bad"),
        ("late", "late order", late, "bad"),
        ("warnings", "warning", [*values.get("warnings", ()), *values["left_out"]], "doubtful"),
        ("changes", "change", changes, ""),
    ):
        yield from [(place, f"{len(listed):,} {word}{'s' * (len(listed) > 1)}", style)] * bool(
            listed
        )


def _asks_mill(work: Work) -> bool:
    """Return whether nobody has said that there is a mill, and the plan could use one."""
    problem = work.scenario.amended()
    if problem.knows_mill or work.example:
        return False
    reaches, rows = SortedStock(problem.coils, problem.plant, {}, False).sources(problem.orders)
    return any(own and own.stop > rolled for own, rolled in zip(rows, reaches[:, 1], strict=True))


def change(work: Work, form: Form) -> Work:
    """Apply the action. A search also takes the rush order and the coil that are filled in."""
    action, scenario, given = form.action, work.scenario, work.amendments
    if action == "pick":
        work = _with_picked(work, picked(work.to_pick, form.argument()))
    elif action == "discard":
        work = work.without_plan()
    elif action == "answer":
        work = _answered(work, form.argument())
    elif action == "mill":
        texts = work.inputs.texts | {"mill": picked({YES: YES, NO: NO}, form.argument())}
        work = work.with_inputs(work.inputs.with_settings(texts))
    elif action in run_list.ACTIONS:
        work = run_list.change(work, form)
    elif action in short_orders.ACTIONS:
        work = short_orders.change(work, form)
    elif action == "withdraw":
        order = picked(given.rush, form.argument())
        work = work.with_amendments(given._replace(rush=_without(given.rush, order)))
    elif action == "restore":
        record = picked(given.taken_out, form.argument())
        work = work.with_amendments(given._replace(taken_out=_without(given.taken_out, record)))
    if action == "take-out" or (action == "search" and form.text("coil")):
        if not form.text("coil"):
            raise InputError("choose the coil to take out")
        problem = scenario.amended()
        if not _left(coil := picked(problem.coils, form.text("coil")), problem):
            raise InputError(f"there is no coil {shown(coil.name)} left to take out")
        taken_out = (*given.taken_out, problem.coil_rows.record(coil.name))
        work = work.with_amendments(given._replace(taken_out=taken_out))
    unadded = tuple((key, text) for key in _RUSH if (text := form.text(f"rush-{key}")))
    work = replace(work, unadded=unadded, begin=form.text("begin"))
    if action == "rush" or (action == "search" and unadded):
        order = _rush_order(work, form)
        with_orders(scenario.amended().orders, [order])  # refuses a name that is taken
        work = replace(
            work.with_amendments(work.scenario.reconciled().with_rush(order)), unadded=()
        )
    return work


def request(work: Work, way: str) -> Request:
    """Return the search to run. Planning afresh, and comparing, keep only the locked set-ups."""
    start, afresh = work.stated, way in ("afresh", "compare")
    if (work.match and work.match.question) or _asks_mill(work):
        raise InputError("answer the question above the plan first")
    problem = partial(_problem, start=start, locked=work.locked, afresh=afresh)
    plant = problem(work.scenario).plant  # refuses a locked set-up that cannot be run
    begin = checked_begin(work.begin or None, plant) if plant.hours_a_day else None
    return Request(
        work.scenario, work.seconds, problem, {"compare": way == "compare", "begin": begin}
    )


def _problem(
    scenario: Scenario, start: StatedPlan | None, locked: frozenset[int], afresh: bool
) -> PlantProblem:
    problem = scenario.amended()
    return keeping_to(problem, start, locked, afresh=afresh) if start else problem


def verdict(work: Work) -> LockedCheck:
    assert work.stated
    problem, block = work.scenario.amended(), []
    faults, summary, _ = check_stated(problem, work.stated)
    try:
        if work.locked:
            keeping_to(problem, work.stated, work.locked)
    except InputError as error:
        first, *lines = ShownUnits(problem.sheets.units).sentence(str(error)).split("\n  ")
        block = lines or [first]
    return LockedCheck(block, [each for each in faults if each not in block], summary)


def _without(values: tuple[Any, ...], value: Any) -> tuple[Any, ...]:
    place = values.index(value)
    return values[:place] + values[place + 1 :]


def _answered(work: Work, way: str) -> Work:
    if question := (found := work.scenario.reconciled()).question:
        return work.with_amendments(found.answered(*picked(question.answers, way)))
    question = work.match.question if work.match else None
    (answer,) = picked(question.answers if question else (), way)
    assert work.match
    plan = work.match.answered(answer)
    if answer == ORDERS_CLOSED:
        return replace(work, dropped=plan.dropped)
    return replace(work, given=plan)


def _with_picked(work: Work, plan: SlittingPlan) -> Work:
    texts = stated(
        work.inputs.kind, work.inputs.texts | {"setup_cost": typed.written(plan.setup_cost)}
    )
    new = work.with_inputs(work.inputs.with_settings(texts)).with_plan(plan)
    new = replace(new, compared_for=new.scenario)
    return new.with_notice(f"your setting for the set-up cost is now {number(plan.setup_cost)}")


def _rush_fields(problem: PlantProblem) -> dict[str, str]:
    """Return a rush order's fields and labels, with a grade and a thickness if others have them."""
    first, (length, weight) = problem.orders[0], problem.sheets.units
    units = {"width": length, "thickness": length, "kg": weight, "max_coil_kg": weight}
    return {
        key: f"{label} ({units[key]})" if key in units else label
        for key, label in _RUSH.items()
        if key not in ("grade", "thickness") or getattr(first, key) is not None
    }


def _rush_order(work: Work, form: Form) -> Order:
    problem, given = Scenario(work.inputs).amended(), dict[str, Any]()
    length, weight = problem.sheets.units
    for key, label in _rush_fields(problem).items():
        text, where = form.text(f"rush-{key}"), f"Rush order, {label}"
        if not text:
            if key in ("name", "width", "thickness", "grade", "kg"):
                raise InputError(f"{where}: this is missing")
        elif key in ("width", "thickness"):
            given[key] = typed.length(text, where, length).to("mm")
        elif key in ("name", "grade", "due"):
            given[key] = text
        elif key.endswith("kg"):
            given[key] = typed.number(text, where, WEIGHTS, weight)
        else:
            given[key] = typed.number(text, where, PER_CENT)
    return rush_order(problem.orders, **given)


def _left(coil: Coil, problem: PlantProblem) -> int:
    """Return the coils of a row that have not been run to their end."""
    return max(0, math.ceil(coil.count - problem.done.taken.get(coil.name, 0) - SLACK))


def _coil_choices(
    problem: PlantProblem, setups: Mapping[int, Sequence[StripLayout]]
) -> dict[str, list[tuple[int, str]]]:
    """Return the coils that can be taken out, each by its place in the stock and its label."""
    used = {name: at for at, layouts in setups.items() for own in layouts for name, _ in own.runs}
    groups: dict[str, list[tuple[int, str]]] = {"In the plan": [], "Not in the plan": []}
    for place, coil in enumerate(problem.coils):
        if left := _left(coil, problem):
            label = coil.name + f", one of {left:,}" * (left > 1)
            label += f" (set-up {used[coil.name]})" if coil.name in used else ""
            groups["In the plan" if coil.name in used else "Not in the plan"].append((place, label))
    return groups


def _comparison(work: Work) -> dict[str, Any]:
    if not (plans := work.to_pick):
        return {}
    chart = comparison_chart(
        plans, work.plan, lambda each: f"Set-up cost {number(each.setup_cost)}"
    )
    is_picked = any(each is work.plan for each in plans)
    return {"comparison": comparison_rows(plans), "chart": chart, "is_picked": is_picked}
