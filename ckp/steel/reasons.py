"""Why an order cannot be met, in words for a planner."""

from functools import lru_cache

import numpy as np

from ckp.base.fields import from_micro, shown, to_micro
from ckp.base.grid import Floats
from ckp.base.terminal import number
from ckp.steel import rules
from ckp.steel.model import Order
from ckp.steel.part import PlantPart
from ckp.steel.sorted_stock import Reach, SortedStock

# The sums of whole strips to try for one order before leaving the question to the search.
_MOST_SUMS = 300_000
_GRADES_LISTED = 8


class Unsuitable:
    """Says why no coil in stock can give even one strip of an order."""

    def __init__(self, stock: SortedStock) -> None:
        self._stock, self._plant = stock, stock.plant
        self._widest = lru_cache(None)(self._widest_strips)
        grades = sorted(shown(stock.coil(rows.start).grade) for rows in stock.grades.values())
        self._grades = ", ".join(grades[:_GRADES_LISTED] + ["…"] * (len(grades) > _GRADES_LISTED))

    def reason(self, order: Order, reach: Reach) -> str:
        stock = self._stock
        rows = stock.grades.get(rules.grade_key(order.grade))
        if rows is None:
            return f"no such grade: no coil is {shown(order.grade)}. The coils are {self._grades}"
        if reach.free == rows.stop:
            thickest = number(stock.coil(rows[-1]).thickness or 0)
            return f"too thick: the thickest coil of its grade has {thickest} mm"
        if reach.free == reach.end:
            nearest = stock.coil(reach.end).thickness or 0
            thinnest = nearest * (1 - self._plant.total_reduction / 100)
            return (
                f"too thin: the nearest coil of its grade has {number(nearest)} mm, "
                f"and rolls down to {number(thinnest)} mm at the least"
            )
        width, row = self._widest(reach)
        if to_micro(order.width) <= width:
            name = shown(stock.coil(row).name)
            return f"stock short: the coils that suit it, such as {name}, have count 0"
        widest = number(from_micro(max(0, width)))
        if row < reach.rolled:
            return f"too wide: the widest coil that suits it leaves {widest} mm between its edges"
        return f"too wide: it has to be rolled, and a rolled strip can be {widest} mm at the most"

    def _widest_strips(self, reach: Reach) -> tuple[int, int]:
        """The widest strip that these rows give, in stock or not, and the row."""
        rooms = self._stock.rooms
        rolled = self._stock.rules.most_content(rooms[reach.rolled : reach.end])
        widths = np.append(rooms[reach.free : reach.rolled], rolled)
        return int(widths.max()), reach.free + int(widths.argmax())


def supply(part: PlantPart, order: int) -> tuple[Floats, Floats]:
    """If all the stock went to one order: what a strip of each kind counts for, and how many."""
    kinds = slice(*part.sources[order].tolist())
    width, rooms = int(part.widths[order]), part.rooms[kinds]
    free = part.thicknesses[part.gauges[kinds]] == part.strip_thicknesses[order]
    strips = part.rules.most_free_strips(rooms, width)
    strips[~free] = part.rules.most_rolled_strips(rooms[~free], width)
    each = np.ones(len(rooms)) if part.counted[order] else part.mm[order] * part.kg_per_mm[kinds]
    return each, strips * part.counts[kinds]


def too_little_stock(order: Order, each: Floats, strips: Floats) -> str | None:
    least, most = rules.window(order)[0], float(each @ strips)
    if most >= least * (1 - rules.SLACK):
        return None
    unit = "kg" if order.strips is None else "strips"
    return (
        f"stock short: it needs {_amount(least)} {unit}, and all the coils that suit it "
        f"give {_amount(most)} at the most"
    )


def no_whole_strips(order: Order, each: Floats, strips: Floats) -> str | None:
    """The nearest quantities, if no whole strips add up to an order that has stock enough."""
    least, most = rules.window(order)
    low, high = least * (1 - rules.SLACK), most * (1 + rules.SLACK)
    # Strips that are no heavier than the window is wide cannot step over it.
    if order.strips is not None or (each * strips)[each <= high - low].sum() >= low:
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
    nearest = [f"{_amount(kg)} kg" for kg in (sums[-1], above) if 0 < kg < np.inf]
    return (
        f"whole strips cannot make {_amount(least)}–{_amount(most)} kg. The nearest that can be "
        f"made: {' or '.join(nearest)}. Change the order or its tolerance, or use --partial"
    )


def left_short(*, proven: bool, partial: bool) -> str:
    """Why the plan makes too little of an order that may have stock enough for itself."""
    if proven:
        how = "" if partial else " in whole strips"
        return f"stock short: the coils that suit it cannot meet it{how} beside the other orders"
    return (
        "stock may be short: no way was found to meet it beside the other orders. "
        f"Try more coils{'' if partial else ', --partial'} or a higher --time-limit or --work-limit"
    )


def _amount(value: float) -> str:
    return number(round(float(value), 1))
