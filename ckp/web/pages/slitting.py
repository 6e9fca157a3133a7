"""A slitting plan on the page, and the changes to it: locks, rush orders and coils taken out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.terminal import Cell, number
from ckp.check.stated import StatedPlan
from ckp.formats import typed
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.tables.values.units import PER_CENT, WEIGHTS
from ckp.kinds.slitting import check_stated
from ckp.replanning.assumptions import ORDERS_CLOSED
from ckp.replanning.edits import StripLayout, layouts_of, only_setups, rush_order, with_orders
from ckp.replanning.start import keeping_to
from ckp.report.slitting.compare import comparison_chart, comparison_rows
from ckp.report.slitting.drawing import LayoutDrawer
from ckp.report.slitting.tables import PlanTables
from ckp.report.slitting.warnings import warnings_beside_unmet
from ckp.steel.input.model import Order
from ckp.steel.results.plan import SlittingPlan
from ckp.web.pages.form import Form, Paging, Query, View, picked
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
    setups = layouts_of(work.stated) if work.stated else {}
    paging, numbers = Paging.of(query, len(setups)), list(setups)
    listed = {numbers[place]: setups[numbers[place]] for place in paging.places()}
    values = {
        **{"paging": paging, "numbers": numbers, "setups": [*_setups(work, problem, listed)]},
        **{"verdict": work.stated and verdict(work), "coils": _coil_choices(problem, setups)},
        **{"rush": _rush_fields(problem), "units": ShownUnits(problem.sheets.units)},
    }
    values |= {"question": work.match and work.match.question, **_comparison(work)}
    if work.is_current:
        values |= {"tables": PlanTables(work.plan), "warnings": warnings_beside_unmet(work.plan)}
    return View("slitting", values)


def change(work: Work, form: Form) -> Work:
    """Apply the action. A search also takes the rush order and the coil that are filled in."""
    action, scenario, given = form.action, work.scenario, work.amendments
    if action == "pick":
        work = _with_picked(work, picked(work.to_pick, form.argument()))
    elif action == "discard":
        work = work.without_plan()
    elif action == "answer":
        work = _answered(work, form.argument())
    elif action in ("lock", "unlock"):
        numbers = {each: each for each in work.stated.setups} if work.stated else {}
        meant = {picked(numbers, form.argument())} if form.argument() else set(numbers)
        locked = work.locked | meant if action == "lock" else work.locked - meant
        work = replace(work, locked=locked, compared=())  # those plans have the old locks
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
        if not (coil := picked(problem.coils, form.text("coil"))).count:
            raise InputError(f"there is no coil {shown(coil.name)} left to take out")
        taken_out = (*given.taken_out, problem.coil_rows.record(coil.name))
        work = work.with_amendments(given._replace(taken_out=taken_out))
    unadded = tuple((key, text) for key in _RUSH if (text := form.text(f"rush-{key}")))
    work = replace(work, unadded=unadded)
    if action == "rush" or (action == "search" and unadded):
        order = _rush_order(work, form)
        with_orders(scenario.amended().orders, [order])  # refuses a name that is taken
        work = replace(
            work.with_amendments(work.scenario.reconciled().with_rush(order)), unadded=()
        )
    return work


def request(work: Work, way: str) -> Request:
    """Return the search to run. Planning afresh, and comparing, keep only the locked set-ups."""
    start = work.stated
    if work.match and work.match.question:
        raise InputError("answer the question above the plan first")
    if start and way in ("afresh", "compare"):
        start = only_setups(start, work.locked) if work.locked else None
    problem = partial(_problem, start=start, locked=work.locked)
    if start:
        problem(work.scenario)  # refuses a locked set-up that cannot be run
    return Request(work.scenario, work.seconds, problem, {"compare": way == "compare"})


def _problem(scenario: Scenario, start: StatedPlan | None, locked: frozenset[int]) -> PlantProblem:
    return keeping_to(scenario.amended(), start, locked) if start else scenario.amended()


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


def _coil_choices(
    problem: PlantProblem, setups: Mapping[int, Sequence[StripLayout]]
) -> dict[str, list[tuple[int, str]]]:
    """Return the coils that can be taken out, each by its place in the stock and its label."""
    used = {name: at for at, layouts in setups.items() for own in layouts for name, _ in own.runs}
    groups: dict[str, list[tuple[int, str]]] = {"In the plan": [], "Not in the plan": []}
    for place, coil in enumerate(problem.coils):
        if coil.count:
            label = coil.name + f", one of {coil.count:,}" * (coil.count > 1)
            label += f" (set-up {used[coil.name]})" if coil.name in used else ""
            groups["In the plan" if coil.name in used else "Not in the plan"].append((place, label))
    return groups


def _setups(
    work: Work, problem: PlantProblem, setups: Mapping[int, Sequence[StripLayout]]
) -> Iterator[dict[str, Any]]:
    """Yield the set-ups to show. A plan that has changed has lost its run list's figures."""
    units = ShownUnits(problem.sheets.units)
    drawer = LayoutDrawer(problem)
    header, *rows = PlanTables(work.plan).run_list() if work.is_current else [()]
    for at, layouts in setups.items():
        facts: dict[Cell, Cell] = dict(zip(header, rows[at - 1], strict=True)) if rows else {}
        if not facts and (coil := drawer.coils.get(layouts[0].runs[0][0])):
            facts = {
                "Grade": coil.grade,
                units.titled("Thickness"): units.thickness(coil.thickness),
            }
        yield {
            "number": at,
            "facts": [
                p for p in facts.items() if p[0] not in ("Set-up", "Locked") and p[1] is not None
            ],
            "layouts": [(layout, drawer.draw(layout)) for layout in layouts],
        }


def _comparison(work: Work) -> dict[str, Any]:
    if not (plans := work.to_pick):
        return {}
    chart = comparison_chart(
        plans, work.plan, lambda each: f"Set-up cost {number(each.setup_cost)}"
    )
    is_picked = any(each is work.plan for each in plans)
    return {"comparison": comparison_rows(plans), "chart": chart, "is_picked": is_picked}
