"""The ways out for an order that is short: its nearest weight, a change, or part of a coil."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from ckp.base.errors import InputError
from ckp.base.terminal import number
from ckp.formats import typed
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.tables.values.units import PER_CENT, WEIGHTS
from ckp.replanning import order_changes
from ckp.report.slitting import attention
from ckp.report.slitting.tables import PlanTables
from ckp.steel.input.model import OrderChange
from ckp.web.pages.form import Form, picked
from ckp.web.work import Work

ACTIONS = ("accept", "part", "change-order", "unchange")
MOST_SHOWN = 200


def listed(work: Work) -> Iterator[dict[str, Any]]:
    """Yield the orders that the last plan left short, so that all can be dealt with at once."""
    tables, changed = PlanTables(work.plan), {each.name: each for each in work.amendments.changed}
    for order, reason, facts in islice(attention.short_facts(tables), MOST_SHOWN):
        own = changed.get(order.name)
        yield {
            "name": order.name,
            "reason": reason,
            "facts": facts,
            "may_take_part": attention.may_take_part(order),
            "nearest": [attention.amount_text(tables, order, each) for each in order.nearest],
            "unit": "strips" if order.ordered_strips else tables.units.weight,
            "is_changed": own is not None and own not in work.plan.changed_orders,
        }


def change_text(change: OrderChange, units: ShownUnits, in_strips: bool) -> str:
    amount = change.quantity or 0
    said = [f"{number(amount)} strips" if in_strips else units.mass_text(amount)] * bool(amount)
    sides = (("under", change.under), ("over", change.over))
    said += (f"up to {number(round(own, 2))}% {side}" for side, own in sides if own is not None)
    return ", ".join(said + ["part of a coil"] * change.partial)


def change(work: Work, form: Form) -> Work:
    given = work.amendments
    if form.action == "unchange":
        own = picked(given.changed, form.argument())
        return work.with_amendments(
            given._replace(changed=tuple(e for e in given.changed if e != own))
        )
    problem, order = (
        work.scenario.amended(),
        picked(work.plan.unmet if work.plan else (), form.argument()),
    )
    if form.action == "accept":
        changed = order_changes.accepting(
            problem, order.name, picked(order.nearest, form.argument(2))
        )
    elif form.action == "part":
        changed = order_changes.with_change(problem, order.name, partial=True)
    else:
        weight = (WEIGHTS, problem.sheets.units[1]) if order.ordered_kg else ()
        units: dict[str, Any] = {"quantity": weight, "under": [PER_CENT], "over": [PER_CENT]}
        texts = ((key, form.text(f"short-{form.argument()}-{key}")) for key in units)
        typed_in = {
            k: typed.number(text, f"{order.name}, {k}", *units[k]) for k, text in texts if text
        }
        if not typed_in:
            raise InputError("fill in the order's new quantity, or its tolerance")
        changed = order_changes.with_change(problem, order.name, **typed_in)
    return work.with_amendments(given._replace(changed=changed))
