"""Why an order cannot be met, in words for a planner."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ckp.base.fields import from_micro, shown, to_micro
from ckp.base.grid import Floats
from ckp.base.limits import MAX_AMOUNT, MAX_PARTS
from ckp.base.terminal import number
from ckp.steel.input.model import Order
from ckp.steel.input.plant import Plant
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.results.plan import TRIED_PART
from ckp.steel.rules.cross_cuts import ANY_WEIGHT
from ckp.steel.rules.materials import grade_key, kept_by_all_passes
from ckp.steel.rules.orders import Window
from ckp.steel.rules.sorted_stock import SortedStock, SourceRows
from ckp.steel.rules.tolerances import SLACK

# The sums of whole strips to try for one order before leaving the question to the search.
_MOST_SUMS = 300_000
_GRADES_LISTED = 8
# The settings that may be why the stock does not do.
_NARROWING = ("max_trim", "min_run_kg", "max_parts", "max_anneal_kg")


class NoCoilReasons:
    """Says why no coil in stock can give even one strip of an order."""

    def __init__(self, stock: SortedStock) -> None:
        self._stock, self._plant = stock, stock.plant
        self._widest = lru_cache(None)(self._widest_strips)
        grades = sorted(shown(stock.coil(rows.start).grade) for rows in stock.grades.values())
        self._grades = ", ".join(grades[:_GRADES_LISTED] + ["…"] * (len(grades) > _GRADES_LISTED))

    def reason(self, order: Order, reach: SourceRows) -> str:
        stock = self._stock
        rows = stock.grades.get(grade_key(order.grade))
        if rows is None:
            return f"no such grade: no coil is {shown(order.grade)}. The coils are {self._grades}"
        if reach.free == rows.stop:
            thickest = number(stock.coil(rows[-1]).thickness or 0)
            return f"too thick: the thickest coil of its grade has {thickest} mm"
        if reach.free == reach.end:
            nearest = stock.coil(reach.end).thickness or 0
            kept = float(kept_by_all_passes(self._plant))
            rolling = f"rolls down to {number(nearest * kept)} mm at the least"
            return (
                f"too thin: the nearest coil of its grade has {number(nearest)} mm, "
                f"and {rolling if kept < 1 else 'nothing is rolled'}"
            )
        width, row = self._widest(reach)
        width -= stock.rules.kerf
        if to_micro(order.width) <= width:
            name = shown(stock.coil(row).name)
            return f"stock short: the coils that suit it, such as {name}, have count 0"
        widest = number(from_micro(max(0, width)))
        if row < reach.rolled:
            return f"too wide: the widest coil that suits it leaves {widest} mm between its edges"
        return f"too wide: it has to be rolled, and a rolled strip can be {widest} mm at the most"

    def _widest_strips(self, reach: SourceRows) -> tuple[int, int]:
        """Return the widest strip that these rows give, in stock or not, and its row."""
        rooms = self._stock.rooms
        rolled = self._stock.rules.most_content(rooms[reach.rolled : reach.end])
        widths = np.append(rooms[reach.free : reach.rolled], rolled)
        return int(widths.max()), reach.free + int(widths.argmax())


class Impossible(NamedTuple):
    """Why an order cannot be met, whether to make any of it, and the `nearest` kg that can be."""

    reason: str
    made_in_part: bool = False
    nearest: tuple[float, ...] = ()


def impossible(part: PlantPart, order: int) -> Impossible | None:
    """Return why even all the stock cannot meet an order, if so."""
    window, counted = part.windows.in_own_units[order], bool(part.orders.counted[order])
    each, strips = _supply(part, order)
    if reason := _no_finished_coil(part, order, strips):
        return Impossible(reason)
    if reason := _too_little_stock(window, counted, each, strips):
        return Impossible(reason, made_in_part=True)
    if part.partial:
        return _under_least_run(part, window, counted, each[strips > 0].min())
    return None if counted else no_whole_strips(window, each, strips)


def _no_finished_coil(part: PlantPart, order: int, strips: Floats) -> str | None:
    """Clear the `strips` of kinds that miss the order's weights, and say so if none is left."""
    weights, plant = part.orders.weights[order], part.plant
    if weights is ANY_WEIGHT:
        return None
    kg_per_mm = part.kinds.kg_per_mm[slice(*part.gauges.sources[order].tolist())]
    with np.errstate(divide="ignore"):
        parts = np.maximum(1, np.ceil(kg_per_mm / weights.most * (1 - SLACK)))
    if part.partial:  # a run may be as short as it needs to be
        parts[:] = 1 if 0 < weights.most >= weights.least * (1 - 2 * SLACK) else np.inf
    limit = plant.max_parts or MAX_PARTS
    strips *= (parts <= limit) & (weights.least <= kg_per_mm / parts * (1 + SLACK))
    if strips.any():
        return None
    if not weights.most:
        return "no finished coil: its max_diameter is no more than its core's"
    least, most = (_amount(min(end * part.orders.mm[order], MAX_AMOUNT)) for end in weights)
    wanted = f"{least}–{most}" if weights.most < math.inf else f"at least {least}"
    lightest, heaviest = (_amount(f(kg_per_mm) * part.orders.mm[order]) for f in (np.min, np.max))
    whole = lightest if lightest == heaviest else f"{lightest}–{heaviest}"
    cuts = f"in at most {limit:,} equal part{'s' * (limit > 1)}" if weights.most < math.inf else ""
    return (
        f"no finished coil of {wanted} kg: a strip of the coils that suit it weighs {whole} kg"
        f"{', and is cut across ' * bool(cuts)}{cuts}"
    )


def _under_least_run(
    part: PlantPart, window: Window, counted: bool, each: float
) -> Impossible | None:
    least = each * part.least_length
    if counted or least <= window.most * (1 + 2 * SLACK):
        return None
    return Impossible(
        f"too small: one strip over the least run, a twentieth of a coil, weighs {_amount(least)} "
        f"kg, and it allows {_amount(window.most)} kg. Change the order, or give --min-run-kg",
        nearest=(float(least),),
    )


def _supply(part: PlantPart, order: int) -> tuple[Floats, Floats]:
    """Return what a strip of each kind counts for, and the most strips that each kind gives."""
    kinds = slice(*part.gauges.sources[order].tolist())
    width, rooms = int(part.orders.widths[order]), part.kinds.rooms[kinds]
    free = part.gauges.of_kind[kinds] < part.gauges.spans[order, 1]
    strips = part.rules.most_free_strips(rooms, width)
    strips[~free] = part.rules.most_rolled_strips(rooms[~free], width)
    kg = part.orders.mm[order] * part.kinds.kg_per_mm[kinds]
    each = np.ones(len(rooms)) if part.orders.counted[order] else kg
    return each, strips * part.kinds.counts[kinds]


def _too_little_stock(window: Window, counted: bool, each: Floats, strips: Floats) -> str | None:
    least, most = window.least, float(each @ strips)
    if most >= least * (1 - SLACK):
        return None
    unit = "strips" if counted else "kg"
    return (
        f"stock short: it needs {_amount(least)} {unit}, and all the coils that suit it "
        f"give {_amount(most)} at the most"
    )


def no_whole_strips(window: Window, each: Floats, strips: Floats) -> Impossible | None:
    """Return a reason with the nearest quantities, if no whole strips add up to the window."""
    least, _, most = window
    low, high = least * (1 - SLACK), most * (1 + SLACK)
    # Strips that are no heavier than the window is wide cannot step over it.
    if (each * strips)[each <= high - low].sum() >= low:
        return None
    heavy = each > high
    sums, above, tried = np.zeros(1), each[heavy & (strips > 0)].min(initial=np.inf), 0
    for kg, count in zip(each[~heavy].tolist(), strips[~heavy].tolist(), strict=True):
        left, batch = min(int(count), int(high / kg) + 1), 1
        while left:
            # Batches of 1, 2, 4, ... strips add up to every count that is in stock.
            batch = min(batch, left)
            more = sums + batch * kg
            left, batch, tried = left - batch, 2 * batch, tried + len(sums) + 100
            if tried > _MOST_SUMS or np.any((low <= more) & (more <= high)):
                return None
            above = min(above, more[more > high].min(initial=np.inf))
            sums = np.union1d(sums, more[more < low].round(12))
    nearest = tuple(float(kg) for kg in (sums[-1], above) if 0 < kg < np.inf)
    listed = " or ".join(f"{_amount(kg)} kg" for kg in nearest)
    return Impossible(
        f"whole strips cannot make {_amount(least)}–{_amount(most)} kg. The nearest that can be "
        f"made: {listed}. Change the order or its tolerance, or use --partial",
        nearest=nearest,
    )


def left_short(plant: Plant, partial: bool, *, proven: bool = False) -> str:
    """Return why the plan makes too little of an order that may have stock enough for itself."""
    names = [name for name in _NARROWING if getattr(plant, name) is not None]
    within = f", within {' and '.join(names)}" * bool(names)
    if proven:
        how = "" if partial else " in whole strips"
        how += f" beside the other orders{within}"
        return f"stock short: the coils that suit it cannot meet it{how}"
    return (
        f"stock may be short: no way was found to meet it beside the other orders{within}. "
        f"Try more coils{'' if partial else ', --partial'} or a higher --time-limit or --work-limit"
    )


def beside_fixed(reason: str, problem: SlittingProblem, order: Order) -> str:
    """Add to a reason what its figures and its proof leave out, if anything."""
    earlier, done = problem.earlier, problem.done
    fixed = ["the locked set-ups"] * bool(earlier.locked)
    fixed += ["the set-ups that are done"] * (order.name in done.kg)
    fixed += ["the runs over part of a coil"] * bool(earlier.partial_runs)
    beside = f". This is of what {' and '.join(fixed)} leave of the order and of the stock"
    tried = f". {TRIED_PART}" * (order.partial and not problem.partial)
    return reason + beside * bool(fixed) + tried


def given_up() -> str:
    return (
        "stock may be short: the earlier plan left it short, and no coil is spare for it. "
        "Try more coils, or --afresh"
    )


def furnaces_full(plant: Plant) -> str:
    return (
        f"annealing cap: it has to be rolled, and the {_amount(plant.max_anneal_kg or 0)} kg "
        "that may be annealed leave no room for it"
    )


def furnaces_nearly_full(plant: Plant) -> str:
    return (
        "annealing cap: it has to be rolled, and would take nearly all that is left of the "
        f"{_amount(plant.max_anneal_kg or 0)} kg that may be annealed. No way was found to fit it "
        "in, though there may be one. Try a higher --time-limit or --work-limit"
    )


def _amount(value: float) -> str:
    return number(round(float(value), 1))
