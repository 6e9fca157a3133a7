"""An independent check of a slitting plan, from the names and counts that it lists.

Of the planner it shares only the spelling of grades. Widths are compared as whole millionths of a
millimetre, and rolling in fractions. Weights and run lengths are doubles, and get an allowance.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

from ckp.base.fields import shown
from ckp.steel.model import LEAST_KG, Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import SlittingPlan
from ckp.steel.rules import grade_key

# Twice the share by which the planner lets a quantity miss its window.
_ALLOWANCE = 2e-7
_MILLION = 10**6
_Steel = tuple[str, float | None]  # a grade and a thickness


def slitting_faults(
    plan: SlittingPlan | dict[str, Any],
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    *,
    partial: bool = False,
    setup_cost: float = 0,
) -> list[str]:
    """One message for each rule that a plan or its JSON object breaks, or figure it misstates.

    Only the JSON holds the lists that a plan works out from its patterns when they are asked for.
    """
    checker, stated = _PlanChecker(orders, coils, plant), _fields(plan)
    for place, pattern in enumerate(stated["patterns"]):
        checker.pattern(_fields(pattern), f"patterns[{place}]", partial)
    checker.add_up(setup_cost)
    checker.stock(stated)
    checker.quantities(stated)
    checker.figures(stated)
    if isinstance(plan, dict):
        checker.unmet(plan)
        checker.run_list(plan)
        checker.remaining_stock(plan)
    return checker.faults


def _fields(record: Any) -> dict[str, Any]:
    return record if isinstance(record, dict) else vars(record)


def _millionths(width: float) -> int:
    return round(width * _MILLION)


@lru_cache(maxsize=4096)
def _exact(number: float) -> Fraction:
    return Fraction(str(number))


@lru_cache(maxsize=4096)
def _rolling_fault(thicknesses: tuple[float, ...], each: float, total: float) -> str | None:
    """From the coil's thickness to the strips', with the most per cent of a pass and of all."""
    steps, kept = list(map(_exact, thicknesses)), 1 - _exact(each) / 100
    passes, left = len(steps) - 1, steps[-1] / steps[0]
    if not 1 - _exact(total) / 100 <= left < 1:
        return "its thickness is out of the mill's reach"
    if not kept**passes <= left < kept ** (passes - 1):
        return "the number of passes is not the least"
    if not all(a * kept - Fraction(1, _MILLION) <= b < a for a, b in pairwise(steps)):
        return "a pass is too heavy, or does nothing"
    return None


@lru_cache(maxsize=4096)
def _strips_window(strips: int, under: float, over: float) -> tuple[int, int]:
    least, most = strips * (100 - _exact(under)) / 100, strips * (100 + _exact(over)) / 100
    return math.ceil(least), math.floor(most)


def _window(order: Order) -> tuple[float, float]:
    if order.strips:
        return _strips_window(order.strips, order.under, order.over)
    share = (order.kg or 0) / 100
    return order.min_kg or share * (100 - order.under), order.max_kg or share * (100 + order.over)


@dataclass(slots=True)
class _Piece:
    """An intermediate coil on a master coil of one grade and thickness, and all its runs."""

    strips: Mapping[str, int]
    held: int  # the strips' width
    width: int
    passes: int
    length: float = 0.0
    per_mm: float = 0.0  # kg


@dataclass(slots=True)
class _Cut:
    """A pattern on master coils of one grade, thickness and width, and all its runs."""

    intermediates: list[_Piece]
    free: Mapping[str, int]
    leftover: int
    setup: int  # its number
    length: float = 0.0
    per_mm: float = 0.0


class _PatternChecker:
    """The rules for cutting one coil. What many patterns share as one object is checked once."""

    def __init__(self, orders: Sequence[Order], plant: Plant) -> None:
        self.plant, self.orders = plant, {order.name: order for order in orders}
        self.trim, self.loss = _millionths(plant.edge_trim), _millionths(plant.intermediate_loss)
        self.sizes = {
            o.name: (_millionths(o.width), (grade_key(o.grade), o.thickness)) for o in orders
        }
        self.faults: list[str] = []
        self.pieces: dict[tuple[int, _Steel], _Piece] = {}
        self.setups: dict[tuple[_Steel, tuple[float, ...]], int] = {}
        self.second_setups: set[tuple[float, ...]] = set()

    def require(self, holds: object, where: str, fault: str) -> None:
        if not holds:
            self.faults.append(f"{where}: {fault}")

    def cut(self, pattern: Mapping[str, Any], coil: Coil, where: str) -> _Cut:
        steel, whole = (grade_key(coil.grade), coil.thickness), _millionths(coil.width)
        rolled = [
            self.pieces.get((id(each), steel))
            or self.intermediate(each, steel, f"{where}: intermediates[{place}]")
            for place, each in enumerate(pattern["intermediates"])
        ]
        widths = [each.width for each in rolled] + self.strips(pattern["free_strips"], steel, where)
        leftover = whole - 2 * self.trim - sum(widths)
        self.require(leftover >= 0, where, "its pieces are wider than the coil")
        self.require(_millionths(pattern["leftover"]) == leftover, where, "leftover is misstated")
        fits = 0 < len(widths) <= (self.plant.max_pieces or math.inf)
        self.require(fits, where, "it has no piece, or more than max_pieces")
        self.knives(pattern["knives"], self.trim, widths, whole, where)
        setup = self.setups.setdefault((steel, tuple(pattern["knives"])), len(self.setups))
        return _Cut(rolled, pattern["free_strips"], leftover, setup)

    def intermediate(self, record: Any, steel: _Steel, where: str) -> _Piece:
        plant, stated = self.plant, _fields(record)
        thicknesses = stated["thicknesses"]
        inner = self.strips(stated["strips"], (steel[0], thicknesses[-1]), where)
        held = sum(inner)
        width = max(held + self.loss, _millionths(plant.mill_min))
        self.require(width <= _millionths(plant.mill_max), where, "it is wider than mill_max")
        sizes = _millionths(stated["width"]), _millionths(stated["padding"]) + self.loss + held
        self.require(sizes == (width, width), where, "width or padding is misstated")
        fits = 0 < len(inner) <= (plant.max_strips or math.inf)
        self.require(fits, where, "it has no strip, or more than max_strips")
        self.knives(stated["knives"], self.loss // 2, inner, width, where)
        steps = (steel[1], *thicknesses)
        if fault := _rolling_fault(steps, plant.pass_reduction, plant.total_reduction):
            self.faults.append(f"{where}: {fault}")
        self.second_setups.add((thicknesses[-1], *stated["knives"]))
        self.pieces[id(record), steel] = _Piece(stated["strips"], held, width, len(thicknesses))
        return self.pieces[id(record), steel]

    def strips(self, counts: Mapping[str, int], steel: _Steel, where: str) -> list[int]:
        """Returns their widths, from left to right."""
        widths = []
        for name, count in counts.items():
            width, wanted = self.sizes[name]
            if wanted != steel:
                self.faults.append(f"{where}: {shown(name)} is of another thickness or grade")
            if not (isinstance(count, int) and count > 0):
                self.faults.append(f"{where}: the count of {shown(name)} is not 1 or more")
            widths += [width] * count
        return widths

    def knives(
        self, stated: Sequence[float], edge: int, widths: list[int], whole: int, where: str
    ) -> None:
        needed = [at / _MILLION for at in accumulate(widths, initial=edge) if at and at != whole]
        self.require(list(stated) == needed, where, "the knives are not at the sides of its pieces")


class _PlanChecker(_PatternChecker):
    """Adds up the patterns, and compares the sums with the orders, the stock and the plan."""

    def __init__(self, orders: Sequence[Order], coils: Sequence[Coil], plant: Plant) -> None:
        super().__init__(orders, plant)
        self.coils = {coil.name: coil for coil in coils}
        self.cuts: dict[object, _Cut] = {}
        self.setup_of: list[int] = []  # each pattern's
        self.lengths = dict.fromkeys(self.coils, 0.0)
        self.kg, self.counts = dict.fromkeys(self.orders, 0.0), dict.fromkeys(self.orders, 0.0)
        self.sums: defaultdict[str, float] = defaultdict(float)

    def pattern(self, pattern: Mapping[str, Any], where: str, partial: bool) -> None:
        plant, coil, length = self.plant, self.coils[pattern["coil"]], pattern["coils"]
        if not (length > 0 and (partial or length == int(length))):
            self.faults.append(f"{where}: its run length is not allowed")
        shared = id(pattern["intermediates"]), id(pattern["knives"]), pattern["leftover"]
        key = *shared, coil.grade, coil.thickness, coil.width, *pattern["free_strips"].items()
        if (cut := self.cuts.get(key)) is None:
            cut = self.cuts[key] = self.cut(pattern, coil, where)
        per_mm = length * coil.kg / coil.width
        cut.length += length
        cut.per_mm += per_mm
        self.lengths[coil.name] += length
        self.setup_of.append(cut.setup)
        if plant.min_leftover and cut.leftover >= _millionths(plant.min_leftover):
            usable = per_mm * cut.leftover / _MILLION
            self.sums["usable_leftover_kg"] += usable
            self.sums["credit"] += usable * coil.cost_per_kg * plant.leftover_share

    def add_up(self, setup_cost: float) -> None:
        sums, plant, cuts, pieces = self.sums, self.plant, self.cuts.values(), self.pieces.values()
        for cut in cuts:
            self.make(cut.free, cut.length, cut.per_mm)
            for piece in cut.intermediates:
                piece.length += cut.length
                piece.per_mm += cut.per_mm
        for piece in pieces:
            self.make(piece.strips, piece.length, piece.per_mm)
        lost = sum(piece.per_mm for piece in pieces) * plant.intermediate_loss
        sums["strips_kg"] = sum(self.kg.values())
        sums["rolled_kg"] = sum(piece.per_mm * piece.width for piece in pieces) / _MILLION
        sums["annealed_kg"] = sum(piece.per_mm * piece.held for piece in pieces) / _MILLION
        sums["scrap_kg"] = sum(cut.per_mm for cut in cuts) * 2 * plant.edge_trim + lost
        padding = sums["rolled_kg"] - sums["annealed_kg"] - lost
        sums["leftover_kg"] = sum(cut.per_mm * cut.leftover for cut in cuts) / _MILLION + padding
        slit = [(self.coils[name], length) for name, length in self.lengths.items() if length]
        sums["slit_kg"] = sum(length * coil.kg for coil, length in slit)
        sums["cost"] = (
            sum(length * coil.kg * coil.cost_per_kg for coil, length in slit)
            + sum(piece.length * piece.passes for piece in pieces) * plant.rolling_cost
            + len(self.setups) * setup_cost
            - sums["credit"]
        )
        minutes = sum(self.lengths.values()) * plant.coil_minutes
        sums["machine_minutes"] = minutes + len(self.setups) * plant.setup_minutes

    def make(self, strips: Mapping[str, int], length: float, per_mm: float) -> None:
        for name, count in strips.items():
            self.counts[name] += length * count
            self.kg[name] += per_mm * count * self.orders[name].width

    def stock(self, plan: Mapping[str, Any]) -> None:
        for coil, stated in zip(self.coils.values(), plan["coils"], strict=True):
            used, length = _fields(stated)["used"], self.lengths[coil.name]
            if not (used or length):
                continue
            if not length * (1 - _ALLOWANCE) <= used <= min(coil.count, math.ceil(length)):
                self.faults.append(
                    f"coil {shown(coil.name)}: {length:.12g} are run, {used} are stated as used, "
                    f"and {coil.count} are in stock"
                )
            self.sums["coils_used"] += used
            self.sums["coils_kg"] += used * coil.kg
        self.sums["returned_kg"] = self.sums["coils_kg"] - self.sums["slit_kg"]

    def quantities(self, plan: Mapping[str, Any]) -> None:
        for order, stated in zip(self.orders.values(), map(_fields, plan["orders"]), strict=True):
            kg, (least, most) = self.kg[order.name], _window(order)
            made = self.counts[order.name] if order.strips else kg
            fault = None
            if (stated["name"], stated["ordered_kg"]) != (order.name, order.kg):
                fault = "another order stands in its place"
            elif not math.isclose(stated["produced_kg"], kg, rel_tol=_ALLOWANCE):
                fault = f"produced_kg is stated as {stated['produced_kg']}, but is {kg:.12g}"
            elif made > most * (1 + _ALLOWANCE):
                fault = f"{made:.12g} is made, over its most of {most:.12g}"
            elif stated["met"] and made < least * (1 - _ALLOWANCE):
                fault = f"{made:.12g} is made, under its least of {least:.12g}"
            elif not stated["met"] and (made >= least or not stated["reason"]):
                fault = "it is stated as unmet, but is met or has no reason"
            if fault:
                self.faults.append(f"order {shown(order.name)}: {fault}")

    def unmet(self, plan: Mapping[str, Any]) -> None:
        listed = [order["name"] for order in plan["unmet"]]
        unmet = [order["name"] for order in plan["orders"] if not order["met"]]
        self.require(listed == unmet, "unmet", "it does not list the orders that are not met")

    def figures(self, plan: Mapping[str, Any]) -> None:
        sums = self.sums
        sums["setups"], sums["second_cut_setups"] = len(self.setups), len(self.second_setups)
        sums["material_yield"] = sums["strips_kg"] / (sums["slit_kg"] or 1)
        weights = ["strips", "scrap", "leftover", "returned", "coils", "rolled", "annealed"]
        # What each figure's allowance is a share of.
        sizes = {f"{name}_kg": sums["coils_kg"] for name in (*weights, "usable_leftover")}
        sizes |= {"coils_used": 0, "setups": 0, "second_cut_setups": 0, "material_yield": 1}
        sizes |= {"cost": sums["cost"] + sums["credit"], "machine_minutes": sums["machine_minutes"]}
        for figure, size in sizes.items():
            if not abs(plan[figure] - sums[figure]) <= _ALLOWANCE * size:
                self.faults.append(f"{figure} is stated as {plan[figure]}, but is {sums[figure]}")
        self.require(0 <= plan["bound"] <= plan["cost"], "bound", "it is not from 0 to the cost")

    def run_list(self, plan: Mapping[str, Any]) -> None:
        """Each set-up is listed once, with all its patterns, and these follow each other."""
        listed = plan["run_list"]
        places = [place for setup in listed for place in setup["patterns"]]
        if len(listed) != len(self.setups) or places != list(range(len(self.setup_of))):
            self.faults.append("run_list: it does not list each set-up once, in the plan's order")
            return
        standing: set[float] = set()
        for number, setup in enumerate(listed):
            where, knives = f"run_list[{number}]", tuple(setup["knives"])
            own = {self.setup_of[place] for place in setup["patterns"]}
            stated = self.setups.get(((grade_key(setup["grade"]), setup["thickness"]), knives))
            self.require(own == {stated}, where, "a pattern of it has another set-up")
            moved = len(set(knives) - standing)
            self.require(setup["knives_moved"] == moved, where, "knives_moved is misstated")
            standing = set(knives)

    def remaining_stock(self, plan: Mapping[str, Any]) -> None:
        """No steel is made or lost, but for pieces that are too light to list."""
        sums, usable = self.sums, self.sums["usable_leftover_kg"]
        before = sum(coil.count * coil.kg for coil in self.coils.values())
        pieces = sums["coils_used"] + 2 * len(self.setup_of)
        for key, kg in (
            ("remaining_stock", before - sums["slit_kg"] + usable),
            ("leftovers", usable),
        ):
            rows = plan[key]
            listed = sum(row["count"] * row["kg"] for row in rows)
            if abs(listed - kg) > _ALLOWANCE * before + LEAST_KG * pieces:
                self.faults.append(f"{key}: it lists {listed:.12g} kg, but {kg:.12g} are left")
            elif len({row["name"] for row in rows}) < len(rows):
                self.faults.append(f"{key}: two rows have one name")
