"""Why an order cannot be met, in words for a planner."""

from collections.abc import Sequence

import numpy as np

from ckp.base.fields import from_micro, shown, to_micro
from ckp.base.terminal import number
from ckp.steel import rules
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant

# The sums of whole strips to try for one order before leaving the question to the planner.
_MOST_SUMS = 300_000


def unsuitable(order: Order, coils: Sequence[Coil], plant: Plant) -> str | None:
    """Why no coil in stock can give even one strip of the order, or None if one can."""
    suited = []
    for coil in coils:
        if rules.passes(coil, order, plant) is not None:
            if coil.count:
                return None
            suited.append(coil)
    if suited:
        return f"stock short: the coils that suit it, such as {shown(suited[0].name)}, have count 0"
    grade = rules.grade_key(order.grade)
    graded = [coil for coil in coils if rules.grade_key(coil.grade) == grade]
    if not graded:
        grades = {rules.grade_key(coil.grade): shown(coil.grade) for coil in coils}
        listed = ", ".join(sorted(grades.values())[:8]) + (", …" if len(grades) > 8 else "")
        return f"no such grade: no coil is {shown(order.grade)}. The coils are {listed}"
    reachable = [
        coil
        for coil in graded
        if rules.passes_between(coil.thickness, order.thickness, plant) is not None
    ]
    return _too_wide(order, reachable, plant) if reachable else _out_of_reach(order, graded, plant)


def _out_of_reach(order: Order, coils: Sequence[Coil], plant: Plant) -> str:
    thicknesses = [coil.thickness or 0 for coil in coils]
    thicker = [thickness for thickness in thicknesses if thickness > (order.thickness or 0)]
    if not thicker:
        return f"too thick: the thickest coil of its grade has {number(max(thicknesses))} mm"
    reach = min(thicker) * (1 - plant.total_reduction / 100)
    return (
        f"too thin: the nearest coil of its grade has {number(min(thicker))} mm, "
        f"and rolls down to {number(reach)} mm at the least"
    )


def _too_wide(order: Order, coils: Sequence[Coil], plant: Plant) -> str:
    def widest_strip(coil: Coil) -> int:
        room = rules.usable_width(coil, plant)
        if coil.thickness == order.thickness:
            return room
        if room < to_micro(plant.mill_min):
            return 0
        return min(room, to_micro(plant.mill_max)) - to_micro(plant.intermediate_loss)

    coil = max(coils, key=widest_strip)
    widest = number(from_micro(max(0, widest_strip(coil))))
    if coil.thickness == order.thickness:
        return f"too wide: the widest coil that suits it leaves {widest} mm between its edges"
    return f"too wide: it has to be rolled, and a rolled strip can be {widest} mm at the most"


def no_whole_strips(order: Order, coils: Sequence[Coil], plant: Plant) -> str | None:
    """The nearest quantities, if the stock is enough but no whole strips add up to the order."""
    if order.strips is not None:
        return None
    least, most = rules.window(order)
    low, high = least * (1 - rules.SLACK), most * (1 + rules.SLACK)
    supply = _supply(order, coils, plant)
    # Strips that are no heavier than the window is wide cannot step over it.
    fine = sum(kg * count for kg, count in supply.items() if kg <= high - low)
    if fine >= low or _total(supply) < low:
        return None
    sums, above, tried = np.zeros(1), np.inf, 0
    for kg, count in supply.items():
        left, batch = min(count, int(high / kg) + 1), 1
        while left:
            # Batches of 1, 2, 4, ... strips add up to every count that is in stock.
            batch = min(batch, left)
            more = sums + batch * kg
            left, batch, tried = left - batch, 2 * batch, tried + len(sums)
            if tried > _MOST_SUMS or np.any((low <= more) & (more <= high)):
                return None
            above = min(above, more[more > high].min(initial=np.inf))
            sums = np.union1d(sums, more[more < low].round(12))
    nearest = [f"{_amount(kg)} kg" for kg in (sums[-1], above) if 0 < kg < np.inf]
    return (
        f"whole strips cannot make {_amount(least)}–{_amount(most)} kg. The nearest that can be "
        f"made: {' or '.join(nearest)}. Change the order or its tolerance, or use --partial"
    )


def left_short(
    order: Order, coils: Sequence[Coil], plant: Plant, *, proven: bool, partial: bool
) -> str:
    """Why the plan makes too little of an order that some coil suits."""
    least = rules.window(order)[0]
    unit = "kg" if order.strips is None else "strips"
    most = 0.0
    for coil in coils:
        most += _total(_supply(order, [coil], plant))
        if most >= least * (1 - rules.SLACK):
            break
    else:
        return (
            f"stock short: it needs {_amount(least)} {unit}, and all the coils that suit it "
            f"give {_amount(most)} at the most"
        )
    if proven:
        how = "" if partial else " in whole strips"
        return f"stock short: the coils that suit it cannot meet it{how} beside the other orders"
    return (
        "stock may be short: no way was found to meet it beside the other orders. "
        f"Try more coils{'' if partial else ', --partial'} or a longer --time-limit"
    )


def _supply(order: Order, coils: Sequence[Coil], plant: Plant) -> dict[float, int]:
    """How many strips of each yield the stock holds, if it all went to this order."""
    supply: dict[float, int] = {}
    for coil in coils:
        if strips := coil.count * rules.most_strips(coil, order, plant):
            each = rules.strip_yield(coil, order)
            supply[each] = supply.get(each, 0) + strips
    return supply


def _total(supply: dict[float, int]) -> float:
    return sum(each * count for each, count in supply.items())


def _amount(value: float) -> str:
    return number(round(float(value), 1))
