"""The search's runs turned into a plan, with its weights, times and cost."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ckp.base.errors import InternalError
from ckp.base.fields import from_micro, store, to_micro
from ckp.base.self_checks import checked_bound
from ckp.steel.input.earlier import EarlierPattern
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
    orders_in,
    setup_key,
)
from ckp.steel.results.run_order import in_run_order
from ckp.steel.results.stock import in_coils, put_backs, unchecked
from ckp.steel.rules.cross_cuts import ANY_WEIGHT, fewest_parts, in_common, weights_of
from ckp.steel.rules.cuts import kept_width
from ckp.steel.rules.orders import LockedSetups, own_or_plants
from ckp.steel.rules.tolerances import PROVEN, SLACK
from ckp.steel.rules.working_time import days_late


def build_plan(problem: SlittingProblem, result: SearchResult, setup_cost: float) -> SlittingPlan:
    orders, coils, plant, _, earlier, done, begin = problem
    totals = _RunTotals(problem)
    for cut, lengths in result.runs.items():
        totals.enter(cut, lengths)
    reasons = map(result.unmet.get, range(len(orders)))
    order_results = tuple(map(_order_result, orders, totals.kg, totals.strips, reasons))
    _add_done_and_nearest(order_results, problem, result)
    finished = (done.taken.get(coil.name, 0) for coil in coils)
    coil_results = tuple(map(_coil_result, coils, totals.lengths, finished))
    patterns = in_run_order(totals.setups, problem)
    cuts_across = problem.partial or earlier.locked or earlier.partial_runs
    returns = put_backs(patterns, done.taken) if cuts_across else 0
    strips, setups = sum(order.produced_kg for order in order_results), len(totals.setups)
    cost = max(0.0, totals.cost + setups * setup_cost + returns * plant.put_back_cost)
    # The search has added up the same plan in another order, and before like coils were swapped.
    bound = checked_bound(float(result.bound), cost, 2 * PROVEN)
    bound = cost if bound >= cost * (1 - SLACK) else bound

    def minutes(setups: int, coils_cut: float, across: int) -> float:
        slitting = coils_cut * plant.coil_minutes + across * plant.part_minutes
        return setups * plant.setup_minutes + slitting

    plan = SlittingPlan(
        cost=cost,
        bound=bound,
        gap=(cost - bound) / cost if cost else 0.0,
        coils_used=sum(coil.used for coil in coil_results),
        material_yield=strips / (strips + totals.scrap + totals.leftover) if setups else 0.0,
        coils_kg=sum((c.used - in_coils(c.done) % 1) * c.kg for c in coil_results if c.used),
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
        patterns=patterns,
        plant=plant,
        notes=(),
        setup_cost=setup_cost,
        usable_leftover_kg=totals.usable,
        locked_patterns=len(earlier.locked),
        last_number=setups,
        begin=begin,
        put_backs=returns,
        _stats=result.stats,
    )
    if begin:
        _add_ready_times(plan)
    return plan


def _add_done_and_nearest(
    results: Sequence[OrderResult], problem: SlittingProblem, found: SearchResult
) -> None:
    done, locked = problem.done, LockedSetups(problem).made if found.nearest else {}
    for order in (each for each in results if each.name in done.kg):
        store(order, done_kg=done.kg[order.name], done_strips=done.strips[order.name])
    for place in found.unmet:
        order = results[place]
        kg, strips = order.produced_kg + order.done_kg, order.produced_strips + order.done_strips
        made = strips if order.ordered_strips else kg
        others = [locked.get(place, 0) + each for each in found.nearest.get(place, ())]
        below = max([made, *(each for each in others if each < (order.ordered_kg or 0))])
        # Each is rounded away from the window, so that to accept it allows the true weight.
        nearest = math.floor(below), *(math.ceil(each) for each in others if each > below)
        store(order, nearest=tuple(filter(None, nearest)))


def _add_ready_times(plan: SlittingPlan) -> None:
    ready = {
        name: setup.ends
        for setup in plan.run_list
        for place in setup.patterns
        for name in orders_in(plan.patterns[place])
    }
    for order in plan.orders:
        if ends := ready.get(order.name):
            store(order, ready=ends, days_late=days_late(order, ends))


def locked_costs(problem: SlittingProblem) -> tuple[float, int]:
    """Return the cost in steel and rolling of all that the search leaves be, and the locks."""
    if not (problem.earlier.locked or problem.earlier.partial_runs):
        return 0.0, 0
    totals = _RunTotals(problem)
    return totals.cost, sum(locked for *_, locked in totals.setups)


class _RunTotals:
    """The totals of the runs entered so far. Weights are in kg, and `cost` leaves set-ups out."""

    def __init__(self, problem: SlittingProblem) -> None:
        orders, coils, plant, _, earlier, *_ = problem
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
        self._setter = KnifeSetter(orders if earlier.locked else (), plant, sorting=False)
        for pattern in earlier.locked:
            self._enter_earlier(pattern, pattern.parts)
        self._setter = KnifeSetter(orders, plant)
        for pattern in earlier.partial_runs:
            self._enter_earlier(pattern, ())

    def _enter_earlier(self, pattern: EarlierPattern, locked_parts: Sequence[int | None]) -> None:
        assert pattern.coil is not None
        steel = to_micro(self._coils[pattern.coil].thickness or 1)
        cut = pattern.cut._replace(steel=steel, arranged=True)
        self.enter(cut, [(pattern.coil, pattern.length)], locked_parts)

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


def _coil_result(coil: Coil, length: float, done: float) -> CoilResult:
    # The runs of one row follow each other, so only its last coil is partly returned.
    end = length and in_coils(length + in_coils(done) % 1)
    used = math.ceil(end)
    returned = float(used - end) * coil.kg
    return unchecked(CoilResult, **vars(coil), used=used, returned_kg=returned, done=done)
