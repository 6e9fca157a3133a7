"""What to buy for the orders that the stock leaves short. It is an estimate, and no proof."""

import math
import statistics
from collections.abc import Iterator, Sequence

from ckp.steel.results.plan import CoilResult, OrderResult, Purchase, SlittingPlan
from ckp.steel.rules.materials import grade_key, kept_by_all_passes

# The reasons that other coils would remove.
_OF_THE_STOCK = ("stock", "no such grade", "too thick", "too thin", "too wide")
# Coils that are cut for a few orders seldom yield more.
_YIELD = 0.85


def purchases(plan: SlittingPlan) -> Iterator[Purchase]:
    by_grade: dict[str, dict[float | None, list[CoilResult]]] = {}
    short = [order for order in plan.unmet if (order.reason or "").startswith(_OF_THE_STOCK)]
    for coil in plan.coils if short else ():
        by_grade.setdefault(grade_key(coil.grade), {}).setdefault(coil.thickness, []).append(coil)
    needs: dict[tuple[str, float | None], list[OrderResult]] = {}
    for order in short:
        stocked = by_grade.get(grade := grade_key(order.grade), {})
        needs.setdefault((grade, _thickness(order, list(stocked), plan)), []).append(order)
    usual = _usual(plan.coils) if short else (0, 0)
    for (grade, thickness), orders in needs.items():
        like = by_grade.get(grade, {}).get(thickness)
        width, kg_per_mm = _usual(like) if like else usual
        trims = 2 * plan.plant.edge_trim
        width = max(width, *(order.width + trims for order in orders))
        strips = [_missing_kg(order, kg_per_mm) / (order.width * kg_per_mm) for order in orders]
        pairs = list(zip(orders, strips, strict=True))
        missing = sum(order.width * kg_per_mm * count for order, count in pairs)
        alone = max(count / max(1, (width - trims) // order.width) for order, count in pairs)
        count = math.ceil(max(alone, missing / _YIELD / (width * kg_per_mm) * (len(orders) > 1)))
        names, kg = tuple(order.name for order in orders), float(f"{width * kg_per_mm:.3g}")
        yield Purchase(orders[0].grade, thickness, width, kg, count, missing, names)


def _usual(coils: Sequence[CoilResult]) -> tuple[float, float]:
    """Return the most common width, and the median kg for each mm."""
    kg_per_mm = statistics.median(coil.kg / coil.width for coil in coils)
    return max(statistics.multimode(coil.width for coil in coils)), kg_per_mm


def _thickness(order: OrderResult, stocked: list[float | None], plan: SlittingPlan) -> float | None:
    """Return the thinnest thickness in stock that gives the order, or else the order's own."""
    own, plant = order.thickness, plan.plant
    if own is None or order.width + plant.intermediate_loss > plant.mill_max:
        return own
    thickest = own / kept_by_all_passes(plant)
    return min((each for each in stocked if each and own <= each <= thickest), default=own)


def _missing_kg(order: OrderResult, kg_per_mm: float) -> float:
    strips = (order.ordered_strips or 0) - order.produced_strips - order.done_strips
    return order.missing_kg or max(0, strips) * order.width * kg_per_mm
