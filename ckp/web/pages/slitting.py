"""A slitting plan on the page, and the changes to it: locks, rush orders and coils taken out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.terminal import Cell, number
from ckp.formats.plant.assumptions import ORDERS_CLOSED
from ckp.formats.plant.edits import StripLayout, layouts_of, rush_order, with_orders
from ckp.formats.tables.values.units import PER_CENT, WEIGHTS
from ckp.report.slitting.compare import comparison_chart, comparison_rows
from ckp.report.slitting.drawing import LayoutDrawer
from ckp.report.slitting.tables import PlanTables
from ckp.report.slitting.units import ShownUnits
from ckp.report.slitting.warnings import warnings_beside_unmet
from ckp.slitting import SlitRun
from ckp.steel.input.model import Order
from ckp.steel.results.plan import SlittingPlan
from ckp.web import typed
from ckp.web.pages.form import Form, Paging, Query, View, picked
from ckp.web.pages.verdict import verdict
from ckp.web.search import Scenario
from ckp.web.settings import SLITTING, stated
from ckp.web.work import Work

_HEADLINE = ("Coils used", "Yield", "Set-ups", "Set-ups, first cut", "Cost", "Gap to the bound")
# The fields of a rush order.
_RUSH = {
    **{"name": "Name", "width": "Width", "kg": "Weight", "thickness": "Thickness"},
    **{"grade": "Grade", "under": "Under (%)", "over": "Over (%)"},
    **{"max_coil_kg": "Heaviest finished coil", "due": "Due"},
}
_MOST_ROWS = 1000


def view(work: Work, query: Query) -> View:
    run = work.problem.slit_run()
    setups = layouts_of(work.stated) if work.stated else {}
    paging, numbers = Paging.of(query, len(setups)), list(setups)
    listed = {numbers[place]: setups[numbers[place]] for place in paging.places()}
    values = {
        **{"paging": paging, "numbers": numbers, "setups": [*_setups(work, run, listed)]},
        **{"verdict": work.stated and verdict(work), "coils": _coil_choices(run, setups)},
        **{"rush": _rush_fields(run), "units": ShownUnits(run.units)},
    }
    values |= {"question": work.match and work.match.question, **_comparison(work)}
    return View("slitting", values | (_figures(work) if work.is_current else {}))


def change(work: Work, form: Form) -> Work:
    """A search also takes the rush order and the coil that are filled in."""
    action, problem, given = form.action, work.problem, work.amendments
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
        run = problem.slit_run()
        if not (coil := picked(run.problem[1], form.text("coil"))).count:
            raise InputError(f"there is no coil {shown(coil.name)} left to take out")
        taken_out = (*given.taken_out, run.coil_rows.record(coil.name))
        work = work.with_amendments(given._replace(taken_out=taken_out))
    unadded = tuple((key, text) for key in _RUSH if (text := form.text(f"rush-{key}")))
    work = replace(work, unadded=unadded)
    if action == "rush" or (action == "search" and unadded):
        order = _rush_order(work, form)
        with_orders(problem.slit_run().problem[0], [order])  # refuses a name that is taken
        work = replace(work.with_amendments(work.problem.reconciled().with_rush(order)), unadded=())
    return work


def _without(values: tuple[Any, ...], value: Any) -> tuple[Any, ...]:
    place = values.index(value)
    return values[:place] + values[place + 1 :]


def _answered(work: Work, way: str) -> Work:
    if question := (found := work.problem.reconciled()).question:
        return work.with_amendments(found.answered(*picked(question.ways, way)))
    question = work.match.question if work.match else None
    (answer,) = picked(question.ways if question else (), way)
    assert work.match
    plan = work.match.answered(answer)
    if answer == ORDERS_CLOSED:
        return replace(work, dropped=plan.dropped)
    return replace(work, given=plan)


def _with_picked(work: Work, plan: SlittingPlan) -> Work:
    texts = stated(SLITTING, work.inputs.texts | {"setup_cost": typed.written(plan.setup_cost)})
    new = work.with_inputs(work.inputs.with_settings(texts)).with_plan(plan)
    new = replace(new, compared_for=new.problem)
    return new.with_notice(f"your setting for the set-up cost is now {number(plan.setup_cost)}")


def _rush_fields(run: SlitRun) -> dict[str, str]:
    """With their labels. It has a grade and a thickness if the other orders do."""
    first, (length, weight) = run.problem[0][0], run.units
    units = {"width": length, "thickness": length, "kg": weight, "max_coil_kg": weight}
    return {
        key: f"{label} ({units[key]})" if key in units else label
        for key, label in _RUSH.items()
        if key not in ("grade", "thickness") or getattr(first, key) is not None
    }


def _rush_order(work: Work, form: Form) -> Order:
    run, given = Scenario(work.inputs).slit_run(), dict[str, Any]()
    length, weight = run.units
    for key, label in _rush_fields(run).items():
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
    return rush_order(run.problem[0], **given)


def _coil_choices(
    run: SlitRun, setups: Mapping[int, Sequence[StripLayout]]
) -> dict[str, list[tuple[int, str]]]:
    """Each by its place in the stock, with its label."""
    used = {name: at for at, layouts in setups.items() for own in layouts for name, _ in own.runs}
    groups: dict[str, list[tuple[int, str]]] = {"In the plan": [], "Not in the plan": []}
    for place, coil in enumerate(run.problem[1]):
        if coil.count:
            label = coil.name + f", one of {coil.count:,}" * (coil.count > 1)
            label += f" (set-up {used[coil.name]})" if coil.name in used else ""
            groups["In the plan" if coil.name in used else "Not in the plan"].append((place, label))
    return groups


def _setups(
    work: Work, run: SlitRun, setups: Mapping[int, Sequence[StripLayout]]
) -> Iterator[dict[str, Any]]:
    """A plan that has changed no longer has the figures of its run list."""
    units = ShownUnits(run.units)
    drawer = LayoutDrawer(*run.problem, units)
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


def _figures(work: Work) -> dict[str, Any]:
    plan, tables = work.plan, PlanTables(work.plan)
    figures = [(name, f"{number(value)} {unit}") for name, value, unit in tables.figures()]
    return {
        "warnings": warnings_beside_unmet(plan),
        "headline": [figure for figure in figures if figure[0] in _HEADLINE],
        "figures": figures,
        "unmet": tables.unmet()[: _MOST_ROWS + 1],
        "tables": {"Orders": tables.order_rows(), "Coils": tables.coil_rows()},
        "most_rows": _MOST_ROWS,
    }


def _comparison(work: Work) -> dict[str, Any]:
    if not (plans := work.to_pick):
        return {}
    chart = comparison_chart(
        plans, work.plan, lambda each: f"Set-up cost {number(each.setup_cost)}"
    )
    is_picked = any(each is work.plan for each in plans)
    return {"comparison": comparison_rows(plans), "chart": chart, "is_picked": is_picked}
