"""What a person should look at in a slitting plan before it is run."""

from collections.abc import Iterator

from ckp.base.fields import shown
from ckp.base.terminal import number
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.questions import some
from ckp.steel.input.plant import ORDERED
from ckp.steel.results.plan import SlittingPlan
from ckp.steel.rules import kept_width

# The share of a coil that is much to scrap, of an order that is much to miss, and of a thickness
# that is hardly worth rolling away.
MUCH_SCRAP, MUCH_MISSING, SLIGHT_ROLLING = 0.3, 0.05, 0.03


def plan_warnings(plan: SlittingPlan, partial: bool) -> Iterator[str]:
    units = ShownUnits(plan.units)
    yield from _short_orders(plan, units)
    yield from _late(plan)
    yield from _scrap(plan, units, partial)
    yield from _slight_rolling(plan, units)


def warnings_beside_unmet(plan: SlittingPlan) -> list[str]:
    """Return the warnings but those of unmet and late orders, for an output that lists these."""
    said = _unmet(plan) + _late(plan)
    return [warning for warning in plan.warnings if warning not in said]


def _unmet(plan: SlittingPlan) -> list[str]:
    names = [order.name for order in plan.unmet]
    return [f"the plan leaves {some(names)} short. Each unmet order has its reason"] * bool(names)


def _late(plan: SlittingPlan) -> list[str]:
    names = [order.name for order in plan.late]
    return [f"the plan has {some(names)} ready only after the due date"] * bool(names)


def _short_orders(plan: SlittingPlan, units: ShownUnits) -> Iterator[str]:
    yield from _unmet(plan)
    accepted = {each.name for each in plan.changed_orders if each.under is not None}
    light = [o for o in plan.orders if o.met and o.missing_kg > MUCH_MISSING * (o.ordered_kg or 0)]
    light = [order for order in light if order.produced_kg and order.name not in accepted]
    if light and plan.plant.aim == ORDERED:
        missing = units.mass_text(sum(order.missing_kg for order in light))
        yield (
            f"the plan leaves {some([order.name for order in light])} within the tolerance, but "
            f"over {MUCH_MISSING:.0%} short of the weight ordered: {missing} in all"
        )


def _scrap(plan: SlittingPlan, units: ShownUnits, partial: bool) -> Iterator[str]:
    coils = {coil.name: coil for coil in plan.coils if coil.used}
    scrapped: dict[str, float] = {}
    for pattern in plan.patterns:
        coil = coils[pattern.coil]
        much = min(pattern.coils, 1) * pattern.leftover >= MUCH_SCRAP * coil.width
        if much and not kept_width(pattern.leftover, plan.plant):
            kg = pattern.coils * coil.kg * pattern.leftover / coil.width
            scrapped[coil.name] = scrapped.get(coil.name, 0) + kg
    if scrapped:
        keeping = "a lower --min-leftover" if plan.plant.min_leftover else "--min-leftover"
        shorter = ", and --partial runs only part of a coil's length" * (not partial)
        yield (
            f"the plan scraps {units.mass_text(sum(scrapped.values()))} of the width of "
            f"{some(list(scrapped))}. With {keeping} spare width goes back to stock{shorter}"
        )


def _slight_rolling(plan: SlittingPlan, units: ShownUnits) -> Iterator[str]:
    thicknesses = {coil.name: coil.thickness or 0 for coil in plan.coils if coil.used}
    for pattern in plan.patterns:
        start = thicknesses[pattern.coil]
        for end in (each.thicknesses[-1] for each in pattern.intermediates):
            if start - end < SLIGHT_ROLLING * start:
                yield (
                    f"{shown(pattern.coil)} is rolled only from {number(units.size(start))} to "
                    f"{units.size_text(end)}. If the orders allow it, --thickness-tolerance "
                    f"{units.size(start - end)} gives such strips without rolling"
                )
                return
