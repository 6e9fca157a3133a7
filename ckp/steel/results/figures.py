"""The search's runs turned into a plan, with its weights, times and cost."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ckp.base.errors import InternalError
from ckp.base.fields import from_micro, to_micro
from ckp.base.self_checks import checked_bound
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.input.runs import CoilCut, SearchResult
from ckp.steel.results.knives import KnifeSetter
from ckp.steel.results.plan import (
    CoilResult,
    Intermediate,
    OrderResult,
    SetupKey,
    SlitPattern,
    SlittingPlan,
    setup_key,
)
from ckp.steel.results.run_order import in_run_order
from ckp.steel.results.stock import unchecked
from ckp.steel.rules.cross_cuts import ANY_WEIGHT, fewest_parts, in_common, weights_of
from ckp.steel.rules.cuts import kept_width
from ckp.steel.rules.orders import own_or_plants
from ckp.steel.rules.tolerances import PROVEN, SLACK


def build_plan(
    problem: SlittingProblem, result: SearchResult, setup_cost: float, notes: Sequence[str]
) -> SlittingPlan:
    orders, coils, plant, _, earlier = problem
    totals = _RunTotals(problem)
    for cut, lengths in result.runs.items():
        totals.enter(cut, lengths)
    reasons = map(result.unmet.get, range(len(orders)))
    order_results = tuple(map(_order_result, orders, totals.kg, totals.strips, reasons))
    coil_results = tuple(map(_coil_result, coils, totals.lengths))
    strips, setups = sum(order.produced_kg for order in order_results), len(totals.setups)
    cost = max(0.0, totals.cost + setups * setup_cost)
    # The search has added up the same plan in another order, and before like coils were swapped.
    bound = checked_bound(float(result.bound), cost, 2 * PROVEN)
    bound = cost if bound >= cost * (1 - SLACK) else bound

    def minutes(setups: int, coils_cut: float, across: int) -> float:
        slitting = coils_cut * plant.coil_minutes + across * plant.part_minutes
        return setups * plant.setup_minutes + slitting

    return SlittingPlan(
        cost=cost,
        bound=bound,
        gap=(cost - bound) / cost if cost else 0.0,
        coils_used=sum(coil.used for coil in coil_results),
        material_yield=strips / (strips + totals.scrap + totals.leftover) if setups else 0.0,
        coils_kg=sum(coil.used * coil.kg for coil in coil_results),
        strips_kg=strips,
        scrap_kg=totals.scrap,
        leftover_kg=totals.leftover,
        returned_kg=sum(coil.returned_kg for coil in coil_results),
        rolled_kg=totals.rolled,
        annealed_kg=totals.annealed,
        setups=setups,
        machine_minutes=minutes(setups, sum(totals.lengths), totals.cuts_across[0]),
        second_cut_setups=len(totals.second_setups),
        second_cut_minutes=minutes(
            len(totals.second_setups), totals.second_cuts, totals.cuts_across[1]
        ),
        interrupted=False,
        orders=order_results,
        coils=coil_results,
        patterns=in_run_order(totals.setups, problem),
        plant=plant,
        notes=tuple(notes),
        setup_cost=setup_cost,
        usable_leftover_kg=totals.usable,
        locked_patterns=len(earlier.locked),
        _stats=result.stats,
    )


def locked_costs(problem: SlittingProblem) -> tuple[float, int]:
    """Return what the locked set-ups cost in steel and rolling, and how many they are."""
    if not problem.earlier.locked:
        return 0.0, 0
    totals = _RunTotals(problem)
    return totals.cost, len(totals.setups)


class _RunTotals:
    """The totals of the runs entered so far. Weights are in kg, and `cost` leaves set-ups out."""

    def __init__(self, problem: SlittingProblem) -> None:
        orders, coils, plant, _, (locked, _) = problem
        self._orders, self._coils, self._plant = orders, coils, plant
        self._weights = {
            order.name: weights
            for order in orders
            if (weights := weights_of(order, plant)) is not ANY_WEIGHT
        }
        self.setups: dict[SetupKey, list[SlitPattern]] = {}
        self.second_setups: set[tuple[float, tuple[float, ...]]] = set()
        self.lengths: list[float] = [0] * len(coils)
        self.strips: list[float] = [0] * len(orders)
        self.kg = [0.0] * len(orders)
        self.scrap = self.leftover = self.usable = self.rolled = self.annealed = 0.0
        self.cost = self.second_cuts = 0.0
        self.cuts_across = [0, 0]  # at the first cut, and at the second
        self._setter = KnifeSetter(orders if locked else (), plant, sorting=False)
        for _, cut, place, length, parts in locked:
            assert place is not None
            cut = cut._replace(steel=to_micro(coils[place].thickness or 1))
            self.enter(cut, [(place, length)], locked_parts=parts)
        self._setter = KnifeSetter(orders, plant)

    def enter(
        self,
        cut: CoilCut,
        lengths: Sequence[tuple[int, float]],
        locked_parts: Sequence[int | None] = (),
    ) -> None:
        plant = self._plant
        intermediates, free, widths = self._setter.pieces(cut)
        used, per_mm, per_mm_cost, total = sum(widths), 0.0, 0.0, 0.0
        knives: dict[int, tuple[float, ...]] = {}
        for place, length in sorted(lengths):
            coil = self._coils[place]
            if (room := self._setter.room(coil.width)) not in knives:
                knives[room] = self._setter.first_cut(widths, room)
            length = int(length) if length == int(length) else length
            pattern = SlitPattern(
                coil.name, length, intermediates, dict(free), from_micro(room - used), knives[room]
            )
            if self._weights or locked_parts:
                pattern = self._parted(pattern, coil, locked_parts)
            self.setups.setdefault(setup_key(pattern, coil, bool(locked_parts)), []).append(pattern)
            self.lengths[place] += length
            total += length
            per_mm += (own := self._take(coil, pattern))
            per_mm_cost += own * coil.cost_per_kg
        for place, count in cut.strip_counts().items():
            order = self._orders[place]
            self.strips[place] += count * (int(total) if total == int(total) else total)
            self.kg[place] += count * per_mm * order.width
            if order.optional:
                share = own_or_plants(order, plant, "filler_share")
                self.cost -= share * count * per_mm_cost * order.width
        lost = len(intermediates) * plant.intermediate_loss + (len(widths) - 1) * plant.kerf
        self.scrap += per_mm * (2 * plant.edge_trim + lost)
        for each in intermediates:
            self._roll(each, per_mm, total)

    def _roll(self, each: Intermediate, per_mm: float, length: float) -> None:
        plant = self._plant
        kerfs = (sum(each.strips.values()) - 1) * plant.kerf
        self.scrap += per_mm * kerfs
        self.leftover += per_mm * each.padding
        self.rolled += per_mm * each.width
        self.annealed += per_mm * (each.width - plant.intermediate_loss - each.padding - kerfs)
        self.cost += length * len(each.thicknesses) * plant.rolling_cost
        self.second_cuts += length
        self.second_setups.add((each.thicknesses[-1], each.knives))

    def _parted(
        self, pattern: SlitPattern, coil: Coil, locked: Sequence[int | None]
    ) -> SlitPattern:
        """Return the pattern with the parts that it is locked with, or the fewest that suit it."""
        pieces = [pattern.free_strips, *(each.strips for each in pattern.intermediates)]
        weights = [in_common(self._weights.get(n, ANY_WEIGHT) for n in names) for names in pieces]
        kg_per_mm = min(pattern.coils, 1) * coil.kg / coil.width
        stated = [each for each in locked if each is not None]
        parts = (
            stated if len(stated) == len(pieces) else fewest_parts(kg_per_mm, weights, self._plant)
        )
        if parts is None:
            raise InternalError(f"no parts suit a pattern on {coil.name!r}")
        self.cuts_across[0] += math.ceil(pattern.coils) * (parts[0] - 1)
        self.cuts_across[1] += math.ceil(pattern.coils) * sum(own - parts[0] for own in parts[1:])
        held = zip(pattern.intermediates, parts[1:], strict=True)
        intermediates = tuple(each if own == 1 else replace(each, parts=own) for each, own in held)
        return replace(pattern, intermediates=intermediates, parts=parts[0])

    def _take(self, coil: Coil, pattern: SlitPattern) -> float:
        """Book a pattern's steel and its leftover, and return its kg per mm of width."""
        plant, per_mm = self._plant, pattern.coils * coil.kg / coil.width
        usable = per_mm * kept_width(pattern.leftover, plant)
        self.leftover += per_mm * pattern.leftover
        self.usable += usable
        self.cost += (pattern.coils * coil.kg - plant.leftover_share * usable) * coil.cost_per_kg
        return per_mm


def _order_result(order: Order, kg: float, strips: float, reason: str | None) -> OrderResult:
    return unchecked(
        OrderResult,
        name=order.name,
        width=order.width,
        thickness=order.thickness,
        grade=order.grade,
        ordered_kg=order.kg,
        # Rounding takes away the noise that would leave 8,880 kg at 8,879.999999999998.
        produced_kg=kg and float(f"{kg:.12g}"),
        ordered_strips=order.strips,
        produced_strips=round(strips, 9),
        met=reason is None,
        reason=reason,
        details=None,
        optional=order.optional,
        priority=order.priority,
        due=order.due,
    )


def _coil_result(coil: Coil, length: float) -> CoilResult:
    # The runs of one row follow each other, so only its last coil is partly returned.
    whole = not length % 1 or math.isclose(length, round(length), rel_tol=SLACK)
    used = round(length) if whole else math.ceil(length)
    returned = 0.0 if whole else (used - length) * coil.kg
    return unchecked(CoilResult, **vars(coil), used=used, returned_kg=returned)
