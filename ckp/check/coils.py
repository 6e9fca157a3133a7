"""The rules for slitting one coil, stated anew for the checker.

Widths are compared as whole millionths of a millimetre, and rolling in fractions.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, count, islice, pairwise
from typing import Any

from ckp.base.fields import shown
from ckp.base.limits import MAX_PARTS
from ckp.base.terminal import number
from ckp.check.stated import Place
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import Plant
from ckp.steel.rules import grade_key

# Twice the share by which the planner lets a quantity miss its window.
ALLOWANCE = 2e-7
MILLION = 10**6
Steel = tuple[str, float | None]  # a grade and a thickness
_Range = tuple[float, float]


def fields_of(record: Any) -> dict[str, Any]:
    return record if isinstance(record, dict) else vars(record)


def millionths(width: float) -> int:
    return round(width * MILLION)


@lru_cache(maxsize=4096)
def exact(number: float) -> Fraction:
    return Fraction(str(number))


def amount(value: float) -> str:
    return number(float(f"{value:.8g}"))


@lru_cache(maxsize=4096)
def _least_passes(start: float, end: float, each: float, total: float) -> int:
    """Return the fewest passes within both limits in per cent, or 0 if the mill cannot do it."""
    left, kept = exact(end) / exact(start), 1 - exact(each) / 100
    if not 1 - exact(total) / 100 <= left < 1:
        return 0
    return next(passes for passes in count(1) if kept**passes <= left)


@lru_cache(maxsize=4096)
def _are_passes(thicknesses: tuple[float, ...], each: float) -> bool:
    steps, kept = list(map(exact, thicknesses)), 1 - exact(each) / 100
    return all(a * kept - Fraction(1, MILLION) <= b < a for a, b in pairwise(steps))


@dataclass(slots=True)
class RolledCoil:
    """An intermediate coil on a master coil of one grade and thickness, and all its runs."""

    strips: Mapping[str, int]
    held: int  # the strips' width
    lost: int  # to the knives
    width: int
    passes: int
    parted: bool
    length: float = 0.0
    per_mm: float = 0.0  # kg


@dataclass(slots=True)
class CheckedCut:
    """A pattern on master coils of one grade, thickness and width, and all its runs."""

    intermediates: list[RolledCoil]
    free: Mapping[str, int]
    lost: int
    leftover: int
    kept: int  # of the leftover, for the stock
    setup: int  # its number
    cut_again: bool  # an intermediate coil states parts
    length: float = 0.0
    per_mm: float = 0.0
    per_mm_cost: float = 0.0


class PatternChecker:
    """What many patterns share as one object is checked once. A figure that is left out is not.

    `broken` gathers the rules that are broken, and `misstated` the figures that are wrong.
    """

    def __init__(
        self, orders: Sequence[Order], plant: Plant, locate: Callable[[Place], str]
    ) -> None:
        self.plant, self.orders, self.locate = plant, {o.name: o for o in orders}, locate
        self.trim, self.loss = millionths(plant.edge_trim), millionths(plant.intermediate_loss)
        self.kerf = millionths(plant.kerf)
        limited = (o for o in orders if o.min_coil_kg or o.max_coil_kg or o.max_diameter)
        self.limits = {order.name: self._finished_kg(order) for order in limited}
        self.broken: list[str] = []
        self.misstated: list[str] = []
        self.pieces: dict[tuple[int, Steel], RolledCoil] = {}
        self.setups: dict[tuple[Steel, tuple[float, ...], bool], int] = {}
        self.second_setups: set[tuple[float | None, ...]] = set()

    def own(self, order: Order, setting: str) -> float:
        given: float | None = getattr(order, setting)
        return float(getattr(self.plant, setting) if given is None else given)

    def _finished_kg(self, order: Order) -> _Range:
        most = order.max_coil_kg or math.inf
        if order.max_diameter:
            ring = math.pi / 4 * (order.max_diameter**2 - self.own(order, "core_diameter") ** 2)
            most = min(most, max(0.0, ring * order.width * self.plant.density / 1e9))
        return order.min_coil_kg or 0, most

    def breaks(self, place: Place, fault: str) -> None:
        self.broken.append(f"{self.locate(place)}: {fault}")

    def _compare(self, stated: Mapping[str, Any], place: Place, **widths: int) -> None:
        for key, width in widths.items():
            if key in stated and millionths(stated[key]) != width:
                wrong = f"{key} is stated as {stated[key]}, but is {amount(width / MILLION)}"
                self.misstated.append(f"{self.locate(place)}: {wrong}")

    def cut(self, pattern: Mapping[str, Any], coil: Coil, place: Place, locked: bool) -> CheckedCut:
        plant, whole = self.plant, millionths(coil.width)
        steel = grade_key(coil.grade), coil.thickness
        rolled = [
            self.pieces.get((id(each), steel))
            or self._intermediate(each, steel, Place(place.pattern, at))
            for at, each in enumerate(pattern.get("intermediates", ()))
        ]
        free = self._known(pattern.get("free_strips", {}), steel, place)
        for name in free:
            if not self._gives_free(self.orders[name], steel):
                self.breaks(place._replace(order=name), f"{shown(name)} is of another thickness")
        widths = [each.width for each in rolled] + self._widths(free)
        lost = 2 * self.trim + max(len(widths) - 1, 0) * self.kerf
        leftover = whole - lost - sum(widths)
        kept = leftover - self.kerf
        kept *= plant.min_leftover is not None and kept >= millionths(plant.min_leftover)
        if leftover < 0:
            self.breaks(
                place, f"its pieces are {amount(-leftover / MILLION)} mm wider than the coil allows"
            )
        elif not kept and leftover > self._most_trim(whole):
            self.breaks(place, f"it leaves {amount(leftover / MILLION)} mm, more than max_trim")
        if not 0 < len(widths) <= (plant.max_pieces or math.inf):
            self.breaks(place, "it has no piece, or more than max_pieces")
        self._compare(pattern, place, leftover=leftover)
        knives = self._knives(pattern, self.trim, widths, whole, place)
        setup = self.setups.setdefault((steel, knives, locked), len(self.setups))
        return CheckedCut(
            rolled, free, lost, leftover, kept, setup, any(each.parted for each in rolled)
        )

    def _most_trim(self, whole: int) -> float | Fraction:
        most = self.plant.max_trim
        if isinstance(most, str):
            return Fraction(most.removesuffix("%")) / 100 * whole
        return math.inf if most is None else millionths(most)

    def _gives_free(self, order: Order, steel: Steel) -> bool:
        if order.thickness == steel[1]:
            return True
        if not (tolerance := self.own(order, "thickness_tolerance")):
            return False
        apart = abs(millionths(order.thickness or 0) - millionths(steel[1] or 0))
        return apart <= millionths(tolerance)

    def _intermediate(self, record: Any, steel: Steel, place: Place) -> RolledCoil:
        plant, stated = self.plant, fields_of(record)
        strips = self._known(stated["strips"], steel, place)
        inner = self._widths(strips)
        held, lost = sum(inner), self.loss + max(len(inner) - 1, 0) * self.kerf
        width = max(held + lost, millionths(plant.mill_min))
        if width > millionths(plant.mill_max):
            self.breaks(place, f"it is {amount(width / MILLION)} mm wide, more than mill_max")
        if not 0 < len(inner) <= (plant.max_strips or math.inf):
            self.breaks(place, "it has no strip, or more than max_strips")
        self._compare(stated, place, width=width, padding=width - held - lost)
        knives = self._knives(stated, self.loss // 2, inner, width, place)
        end = next((self.orders[name].thickness for name in strips), None)
        for name in strips:
            free = self._gives_free(self.orders[name], steel)
            if free or self.orders[name].thickness != end:
                fault = "needs no rolling" if free else "is not as thick as its neighbours"
                self.breaks(place._replace(order=name), f"{shown(name)} {fault}")
        passes = self._rolling(stated, steel[1], end, place) if strips else 0
        self.second_setups.add((end, *knives))
        self.pieces[id(record), steel] = RolledCoil(
            strips, held, lost, width, passes, stated.get("parts", 1) > 1
        )
        return self.pieces[id(record), steel]

    def _rolling(
        self, stated: Mapping[str, Any], start: float | None, end: float | None, place: Place
    ) -> int:
        plant = self.plant
        passes = _least_passes(start or 1, end or 1, plant.pass_reduction, plant.total_reduction)
        if not plant.mill:
            self.breaks(place, "it is rolled, and there is no mill")
        elif not passes:
            self.breaks(place, "its thickness is out of the mill's reach")
        elif (steps := stated.get("thicknesses")) is not None and not (
            len(steps) == passes
            and steps[-1] == end
            and _are_passes((start, *steps), plant.pass_reduction)
        ):
            wrong = "its passes are not the fewest, or one is too heavy or does nothing"
            self.misstated.append(f"{self.locate(place)}: {wrong}")
        return passes

    def _known(self, counts: Mapping[str, int], steel: Steel, place: Place) -> Mapping[str, int]:
        for name, strips in counts.items():
            if name not in self.orders:
                self.breaks(place._replace(order=name), f"there is no order {shown(name)}")
            elif grade_key(self.orders[name].grade) != steel[0]:
                self.breaks(place._replace(order=name), f"{shown(name)} is of another grade")
            if not (isinstance(strips, int) and strips > 0):
                self.breaks(
                    place._replace(order=name), f"the count of {shown(name)} is not 1 or more"
                )
        if counts.keys() <= self.orders.keys():
            return counts
        return {name: strips for name, strips in counts.items() if name in self.orders}

    def _widths(self, counts: Mapping[str, int]) -> list[int]:
        widths = []
        for name, strips in counts.items():
            widths += [millionths(self.orders[name].width)] * strips
        return widths

    def _knives(
        self, stated: Mapping[str, Any], edge: int, widths: list[int], whole: int, place: Place
    ) -> tuple[float, ...]:
        steps = [width + self.kerf for width in widths] if self.kerf else widths
        sides = [edge, *islice(accumulate(steps, initial=edge - self.kerf), 1, None)]
        needed = tuple([side / MILLION for side in sides if side and side != whole])
        if tuple(stated.get("knives", needed)) != needed:
            wrong = "the knives are not at the sides of its pieces"
            self.misstated.append(f"{self.locate(place)}: {wrong}")
        return needed

    def parts(
        self, pattern: Mapping[str, Any], cut: CheckedCut, kg_per_mm: float, place: Place
    ) -> list[int]:
        """Return the parts of the pattern and of each rolled coil: as stated, or the fewest."""
        records = [pattern, *map(fields_of, pattern.get("intermediates", ()))]
        stated = [each.get("parts") for each in records]
        pieces = [cut.free, *(each.strips for each in cut.intermediates)]
        needed = [self._fewest_for(strips, kg_per_mm) for strips in pieces]
        most = self.plant.max_parts or MAX_PARTS
        first: list[tuple[list[int], list[str]]] = []
        for own in [stated[0]] if stated[0] else range(needed[0], max(most, needed[0]) + 1):
            parts = [
                given or -(-least // own) * own for given, least in zip(stated, needed, strict=True)
            ]
            faults = self._parting_faults(pieces, [own, *parts[1:]], kg_per_mm, place)
            if not faults:
                return [own, *parts[1:]]
            first = first or [(parts, faults)]
        self.broken += first[0][1]
        return first[0][0]

    def _fewest_for(self, strips: Mapping[str, int], kg_per_mm: float) -> int:
        shares = (
            kg_per_mm * self.orders[name].width / (self.limits[name][1] or math.inf)
            for name in strips.keys() & self.limits.keys()
        )
        return max(1, math.ceil(max(shares, default=1) * (1 - ALLOWANCE / 2)))

    def _parting_faults(
        self, pieces: Sequence[Mapping[str, int]], parts: list[int], kg_per_mm: float, place: Place
    ) -> list[str]:
        faults = []
        for at, strips, own in zip([None, *range(len(pieces))], pieces, parts, strict=False):
            place = place._replace(intermediate=at)
            if own > (self.plant.max_parts or MAX_PARTS):
                faults.append((place, f"it has {own} parts, more than max_parts"))
            if own % parts[0]:
                faults.append(
                    (place, f"its {own} parts are no multiple of the pattern's {parts[0]}")
                )
            for name in strips:
                least, most = self.limits.get(name, (0, math.inf))
                kg = kg_per_mm * self.orders[name].width / own
                if not least * (1 - ALLOWANCE) <= kg <= most * (1 + ALLOWANCE):
                    end, limit = ("least", least) if kg < least else ("most", most)
                    fault = (
                        f"a finished coil of {shown(name)} weighs {kg:,.1f} kg, "
                        f"against its {end} of {amount(limit)} kg"
                    )
                    faults.append((place._replace(order=name), fault))
        return [f"{self.locate(place)}: {fault}" for place, fault in faults]
