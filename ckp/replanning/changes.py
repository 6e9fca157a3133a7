"""How today's sheets and settings differ from those that an earlier plan was made for."""

import math
from collections.abc import Iterable, Iterator, Mapping

from ckp.base.fields import shown
from ckp.check.stated import PlannedSize, RowKind, StatedPlan
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.sheet_rows import ROUNDING
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.questions import ranges, some
from ckp.steel.input.done import BOOKED
from ckp.steel.input.model import Coil, Order


def names_in(stated: StatedPlan, places: Iterable[int]) -> dict[RowKind, dict[str, None]]:
    names: dict[RowKind, dict[str, None]] = {"order": {}, "coil": {}}
    for pattern in (stated.document["patterns"][place] for place in places):
        names["coil"][pattern["coil"]] = None
        for held in pattern.get("intermediates", ()):
            names["order"] |= dict.fromkeys(held["strips"])
        names["order"] |= dict.fromkeys(pattern.get("free_strips", ()))
    return names


def gone(stated: StatedPlan, problem: PlantProblem) -> Iterator[str]:
    names = names_in(stated, range(len(stated.setups)))
    for kind, own in names.items():
        known = {record.name for record in (problem.orders if kind == "order" else problem.coils)}
        if missing := [name for name in own if name not in known]:
            yield f"no longer among the {kind}s: {some(missing)}"


def seem_done(stated: StatedPlan, problem: PlantProblem) -> list[int]:
    """Return the set-ups that have lost all their coils, if several have or an order has fallen."""
    orders = {order.name: order.kg or order.strips or 0 for order in problem.sheets.orders}
    coils, places = {c.name for c in problem.sheets.coils if c.count}, stated.places_by_setup()

    def has_fallen(name: str) -> bool:
        then = stated.record("order", name).quantity or 0
        return orders.get(name, 0) < then - ROUNDING["kg"] / 2

    every = ((number, names_in(stated, own)) for number, own in places.items())
    lost = {number: own["order"] for number, own in every if coils.isdisjoint(own["coil"])}
    fallen = [number for number, own in lost.items() if any(map(has_fallen, own))]
    return fallen or [*lost] * (len(lost) > 1)


def forgotten(stated: StatedPlan, problem: PlantProblem) -> list[str]:
    """Return a sentence on the set-ups that may have been run without being marked, if any."""
    numbers = ranges(seem_done(stated, problem), ",")
    said = f"the stock sheet has lost the coils of set-ups {numbers}. If they have been run, give "
    return [f"{said}--done {numbers}"] * bool(numbers)


def short_as_before(stated: StatedPlan, problem: PlantProblem) -> frozenset[int]:
    """Return the places of the orders that the plan left short, and that have not changed since."""
    short = {each["name"] for each in stated.document.get("unmet", ())}
    now = {each.name: each for each in problem.amendments.changed}
    then = {each.name: each for each in stated.amendments.changed}

    def is_as_before(order: Order) -> bool:
        change, listed = now.get(order.name), stated.record("order", order.name).quantity
        quantity = change.listed if change else order.kg or order.strips or 0
        rows = (
            row for row in problem.amendments.done if (row.kind, row.name) == ("order", order.name)
        )
        booked = any(
            row.state == BOOKED and abs((row.listed or 0) - (listed or 0)) < 1 for row in rows
        )
        priority, due = stated.ranks.get(order.name, (order.priority, None))
        same_rank = priority == order.priority and due in (None, str(order.due))
        same_quantity = booked or listed is None or abs(quantity - listed) < ROUNDING["kg"]
        return same_rank and same_quantity and (booked or change == then.get(order.name))

    places = enumerate(problem.orders)
    return frozenset(at for at, order in places if order.name in short and is_as_before(order))


def resized(
    stated: StatedPlan, places: Iterable[int], problem: PlantProblem
) -> Iterator[tuple[PlannedSize, str]]:
    """Yield the sizes in these patterns that the sheets no longer have, each with a sentence."""
    names, units = names_in(stated, places), ShownUnits(problem.sheets.units)
    records: dict[str, Mapping[str, Order | Coil]] = {
        "order": {order.name: order for order in problem.orders},
        "coil": {coil.name: coil for coil in problem.coils},
    }
    for size in stated.sizes:
        record = records[size.kind].get(size.name) if size.name in names[size.kind] else None
        now = getattr(record, size.field, None)
        if now is not None and not math.isclose(now, size.value, abs_tol=ROUNDING[size.field]):
            where = f"row {size.row}" if size.row else "the plan"
            text = units.size_text if size.field == "width" else units.mass_text
            then, today = map(text, (size.value, now))
            yield size, f"{size.kind} {shown(size.name)} has {then} in {where}, and now {today}"


def other_settings(stated: StatedPlan, problem: PlantProblem) -> Iterator[str]:
    then, settings = (
        stated.settings.items(),
        vars(problem.plant) | {"setup_cost": problem.setup_cost},
    )
    if other := [f"{key} = {shown(old)}" for key, old in then if old != settings.get(key, old)]:
        yield f"it was made with other settings: {', '.join(other)}"
