"""A planner's changes to the sheets' orders: another quantity or tolerance, or part of a coil."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_AMOUNT, MAX_ORDERS
from ckp.check.stated import KnownRow
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.sheet_rows import ROUNDING, SheetRows
from ckp.steel.input.done import BOOKED, DoneRow
from ckp.steel.input.model import LEAST_KG, Order, OrderChange


def current(
    changes: Sequence[OrderChange], orders: SheetRows, done: Sequence[DoneRow]
) -> tuple[OrderChange, ...]:
    """Return the changes for today's orders. Amounts go once the sheet has another quantity."""
    moves, kept = orders.moves(KnownRow(each.name, each.width) for each in changes), []
    for change in changes:
        name = moves.get(change.name, change.name) or ""
        if name not in orders or abs(orders.rows[name].width - change.width) > ROUNDING["width"]:
            continue
        own = replace(change, name=name, listed=orders.record(name).quantity or 0)
        rows = (row for row in done if (row.kind, row.name, row.state) == ("order", name, BOOKED))
        if own.listed != change.listed and not any(row.listed == change.listed for row in rows):
            own = replace(own, quantity=None, under=None, over=None)
        elif change.quantity:  # the sheet's balance has fallen by what is booked, if at all
            own = replace(own, quantity=max(LEAST_KG, change.quantity + own.listed - change.listed))
        kept += [own] * (own != OrderChange(name, width=own.width, listed=own.listed))
    return tuple(kept)


def applied(orders: Sequence[Order], changes: Sequence[OrderChange]) -> Sequence[Order]:
    by_name = {each.name: each for each in changes}
    return [_changed(o, by_name[o.name]) if o.name in by_name else o for o in orders]


def _changed(order: Order, change: OrderChange) -> Order:
    own: dict[str, Any] = {"partial": order.partial or change.partial}
    if change.quantity and order.strips:
        own["strips"] = math.ceil(change.quantity)
    elif change.quantity:
        own["kg"], ratio = change.quantity, change.quantity / change.listed
        own["min_kg"] = order.min_kg and min(order.min_kg * ratio, change.quantity)
        own["max_kg"] = order.max_kg and max(order.max_kg * ratio, change.quantity)
    own |= {} if change.under is None else {"under": change.under, "min_kg": None}
    own |= {} if change.over is None else {"over": change.over, "max_kg": None}
    return replace(order, **own)


def with_change(problem: PlantProblem, name: str, **changes: Any) -> tuple[OrderChange, ...]:
    """Return an amended problem's changes, with these fields of one order's replaced."""
    order, given = _order(problem, name), {each.name: each for each in problem.amendments.changed}
    listed = order.kg or order.strips or 0
    own = given.get(name) or OrderChange(name, width=order.width, listed=listed)
    return tuple((given | {name: replace(own, **changes)}).values())


def accepting(problem: PlantProblem, name: str, amount: Any) -> tuple[OrderChange, ...]:
    """Return the changes, with an order's tolerance widened as far as so many kg or strips."""
    order, amount = (
        _order(problem, name),
        fields.number(amount, f"what is accepted of {shown(name)}", LEAST_KG, MAX_AMOUNT),
    )
    ordered = order.kg or order.strips or 0
    side, limit = ("under", order.min_kg) if amount < ordered else ("over", order.max_kg)
    whole = ordered + problem.done.booked.get(name, 0)
    reach = max(abs(amount - ordered), abs((limit or ordered) - ordered))
    per_cent = math.ceil(1e6 * 100 * reach / whole) / 1e6
    return with_change(problem, name, **{side: max(per_cent, getattr(order, side) * (not limit))})


def requested(accept: Any, partial_for: Any) -> tuple[Mapping[str, Any], Sequence[str]]:
    """Check the arguments of `slit` that change orders."""
    names = [partial_for] if isinstance(partial_for, str) else partial_for
    listed = fields.sequence(() if names is None else names, "partial_for", MAX_ORDERS)
    return fields.mapping({} if accept is None else accept, "accept"), listed


def _order(problem: PlantProblem, name: str) -> Order:
    for order in problem.orders:
        if order.name == name:
            return order
    names = [order.name for order in problem.orders[:1000]]
    raise InputError(f"there is no order {shown(name)} to change{fields.suggestion(name, names)}")
