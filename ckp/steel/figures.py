"""The search's runs turned into a plan, with its weights, times and cost."""

import math
from collections.abc import Mapping, Sequence

from ckp.base.fields import MICRO, from_micro, to_micro
from ckp.base.self_checks import checked_bound
from ckp.steel import rules
from ckp.steel.knives import KnifeSetter
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import CoilResult, OrderResult, SlitPattern, SlittingPlan
from ckp.steel.run_list import SetupKey, in_run_order, setup_key
from ckp.steel.runs import CoilCut, Outcome


def build_plan(
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    outcome: Outcome,
    *,
    setup_cost: float,
    notes: Sequence[str],
) -> SlittingPlan:
    totals = _RunTotals(orders, coils, plant)
    for cut, lengths in outcome.runs.items():
        totals.enter(cut, lengths)
    order_results = _order_results(orders, totals, outcome.unmet)
    coil_results = tuple(map(_coil_result, coils, totals.lengths))
    strips, setups = sum(order.produced_kg for order in order_results), len(totals.setups)
    cost = max(0.0, totals.cost + setups * setup_cost)
    # The search has added up the same plan in another order, and before like coils were swapped.
    bound = checked_bound(float(outcome.bound), cost, 2 * rules.PROVEN)
    bound = cost if bound >= cost * (1 - rules.SLACK) else bound

    def minutes(setups: int, coils_cut: float) -> float:
        return setups * plant.setup_minutes + coils_cut * plant.coil_minutes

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
        machine_minutes=minutes(setups, sum(totals.lengths)),
        second_cut_setups=len(totals.second_setups),
        second_cut_minutes=minutes(len(totals.second_setups), totals.second_cuts),
        interrupted=outcome.interrupted,
        orders=order_results,
        coils=coil_results,
        patterns=tuple(each for key in in_run_order(totals.setups) for each in totals.setups[key]),
        plant=plant,
        notes=tuple(notes),
        setup_cost=setup_cost,
        usable_leftover_kg=totals.usable,
        _stats=outcome.stats,
    )


class _RunTotals:
    """The totals of the runs entered so far. Weights are in kg, and `cost` leaves set-ups out."""

    def __init__(self, orders: Sequence[Order], coils: Sequence[Coil], plant: Plant) -> None:
        self._orders, self._coils, self._plant = orders, coils, plant
        self._setter, self._trims = KnifeSetter(orders, plant), 2 * to_micro(plant.edge_trim)
        self.setups: dict[SetupKey, list[SlitPattern]] = {}
        self.second_setups: set[tuple[float, tuple[float, ...]]] = set()
        self.lengths: list[float] = [0] * len(coils)
        self.strips: list[float] = [0] * len(orders)
        self.kg = [0.0] * len(orders)
        self.scrap = self.leftover = self.usable = self.rolled = self.annealed = 0.0
        self.cost = self.second_cuts = 0.0

    def enter(self, cut: CoilCut, lengths: Mapping[int, float]) -> None:
        plant = self._plant
        intermediates, free, widths = self._setter.pieces(cut)
        used, per_mm, total = sum(widths), 0.0, 0.0
        knives: dict[int, tuple[float, ...]] = {}
        for place, length in sorted(lengths.items()):
            coil = self._coils[place]
            room = round(coil.width * MICRO) - self._trims
            if room not in knives:
                knives[room] = self._setter.first_cut(widths, room)
            length = int(length) if length == int(length) else length
            pattern = SlitPattern(
                coil.name, length, intermediates, dict(free), from_micro(room - used), knives[room]
            )
            self.setups.setdefault(setup_key(pattern, coil), []).append(pattern)
            self.lengths[place] += length
            total += length
            per_mm += self._take(coil, pattern)
        for place, count in cut.strip_counts().items():
            self.strips[place] += count * (int(total) if total == int(total) else total)
            self.kg[place] += count * per_mm * self._orders[place].width
        self.scrap += per_mm * (2 * plant.edge_trim + len(intermediates) * plant.intermediate_loss)
        for each in intermediates:
            self.leftover += per_mm * each.padding
            self.rolled += per_mm * each.width
            self.annealed += per_mm * (each.width - plant.intermediate_loss - each.padding)
            self.cost += total * len(each.thicknesses) * plant.rolling_cost
            self.second_cuts += total
            self.second_setups.add((each.thicknesses[-1], each.knives))

    def _take(self, coil: Coil, pattern: SlitPattern) -> float:
        """Book a pattern's steel and its leftover, and return its kg per mm of width."""
        plant, per_mm = self._plant, pattern.coils * coil.kg / coil.width
        leftover = per_mm * pattern.leftover
        usable = leftover if pattern.leftover >= (plant.min_leftover or math.inf) else 0
        self.leftover += leftover
        self.usable += usable
        self.cost += (pattern.coils * coil.kg - plant.leftover_share * usable) * coil.cost_per_kg
        return per_mm


def _order_results(
    orders: Sequence[Order], totals: _RunTotals, unmet: Mapping[int, str]
) -> tuple[OrderResult, ...]:
    return tuple(
        OrderResult(
            order.name,
            order.width,
            order.thickness,
            order.grade,
            ordered_kg=order.kg,
            # Rounding takes away the noise that would leave 8,880 kg at 8,879.999999999998.
            produced_kg=float(f"{totals.kg[place]:.12g}"),
            ordered_strips=order.strips,
            produced_strips=round(totals.strips[place], 9),
            met=place not in unmet,
            reason=unmet.get(place),
        )
        for place, order in enumerate(orders)
    )


def _coil_result(coil: Coil, length: float) -> CoilResult:
    """The runs of one row follow each other, so only its last coil is partly returned."""
    whole = math.isclose(length, round(length), rel_tol=rules.SLACK)
    used = round(length) if whole else math.ceil(length)
    returned = 0.0 if whole else (used - length) * coil.kg
    # A frozen dataclass's own constructor would take longer than all else, for a long stock list.
    result = object.__new__(CoilResult)
    vars(result).update(vars(coil), used=used, returned_kg=returned)
    return result
