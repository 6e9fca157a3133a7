"""A planner's runs turned into a plan, with its weights, times and cost."""

import math
from collections.abc import Mapping, Sequence

from ckp.steel import rules
from ckp.steel.knives import lay_out
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import CoilResult, OrderResult, SlittingPlan
from ckp.steel.runs import Outcome, Run, merged, run_cost, strip_counts


def build_plan(
    orders: Sequence[Order],
    coils: Sequence[Coil],
    plant: Plant,
    outcome: Outcome,
    *,
    setup_cost: float,
    unmet: Mapping[int, str],
    notes: Sequence[str],
) -> SlittingPlan:
    """`unmet` maps the place of each order that is not met to the reason."""
    runs = merged(outcome.runs)
    patterns = [lay_out(run, orders, coils[run.coil], plant) for run in runs]
    scrap = leftover = rolled = annealed = second_cuts = 0.0
    second_setups = set()
    for run, pattern in zip(runs, patterns, strict=True):
        per_mm = run.coils * rules.band_kg(coils[run.coil], 1)
        loss = len(pattern.intermediates) * plant.intermediate_loss
        padding = sum(each.padding for each in pattern.intermediates)
        to_roll = sum(each.width for each in pattern.intermediates)
        scrap += per_mm * (2 * plant.edge_trim + loss)
        leftover += per_mm * (pattern.leftover + padding)
        rolled += per_mm * to_roll
        annealed += per_mm * (to_roll - loss - padding)
        second_cuts += run.coils * len(pattern.intermediates)
        second_setups |= {(each.thicknesses[-1], each.knives) for each in pattern.intermediates}
    order_results = _order_results(orders, coils, runs, unmet)
    coil_results = _coil_results(coils, runs)
    strips = sum(order.produced_kg for order in order_results)
    cost = sum(run_cost(run, orders, coils, plant) + setup_cost for run in runs)
    bound = cost if math.isclose(outcome.bound, cost) else float(outcome.bound)

    def minutes(setups: int, coils_cut: float) -> float:
        return setups * plant.setup_minutes + coils_cut * plant.coil_minutes

    return SlittingPlan(
        cost=cost,
        bound=bound,
        gap=(cost - bound) / cost if cost else 0.0,
        coils_used=sum(coil.used for coil in coil_results),
        material_yield=strips / (strips + scrap + leftover) if runs else 0.0,
        coils_kg=sum(coil.used * coil.kg for coil in coil_results),
        strips_kg=strips,
        scrap_kg=scrap,
        leftover_kg=leftover,
        returned_kg=sum(coil.returned_kg for coil in coil_results),
        rolled_kg=rolled,
        annealed_kg=annealed,
        setups=len(runs),
        machine_minutes=minutes(len(runs), sum(run.coils for run in runs)),
        second_cut_setups=len(second_setups),
        second_cut_minutes=minutes(len(second_setups), second_cuts),
        interrupted=outcome.interrupted,
        orders=order_results,
        coils=coil_results,
        patterns=tuple(patterns),
        plant=plant,
        notes=tuple(notes),
        setup_cost=setup_cost,
    )


def _order_results(
    orders: Sequence[Order], coils: Sequence[Coil], runs: Sequence[Run], unmet: Mapping[int, str]
) -> tuple[OrderResult, ...]:
    kg = [0.0] * len(orders)
    strips: list[float] = [0] * len(orders)
    for run in runs:
        for place, count in strip_counts(run).items():
            strips[place] += run.coils * count
            kg[place] += run.coils * count * rules.band_kg(coils[run.coil], orders[place].width)
    return tuple(
        OrderResult(
            order.name,
            order.width,
            order.thickness,
            order.grade,
            ordered_kg=order.kg,
            # Rounding takes away the noise that would leave 8,880 kg at 8,879.999999999998.
            produced_kg=float(f"{kg[place]:.12g}"),
            ordered_strips=order.strips,
            produced_strips=round(strips[place], 9),
            met=place not in unmet,
            reason=unmet.get(place),
        )
        for place, order in enumerate(orders)
    )


def _coil_results(coils: Sequence[Coil], runs: Sequence[Run]) -> tuple[CoilResult, ...]:
    """The runs of one type follow each other, so only its last coil is partly returned."""
    lengths = [0.0] * len(coils)
    for run in runs:
        lengths[run.coil] += run.coils
    results = []
    for coil, length in zip(coils, lengths, strict=True):
        whole = math.isclose(length, round(length), rel_tol=rules.SLACK)
        used = round(length) if whole else math.ceil(length)
        returned = 0.0 if whole else (used - length) * coil.kg
        steel = (coil.name, coil.width, coil.thickness, coil.grade, coil.kg)
        stock = (coil.count, used, returned, coil.cost_per_kg, coil.received)
        results.append(CoilResult(*steel, *stock))
    return tuple(results)
