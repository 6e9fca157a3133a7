"""What the programs need to know of a cut: what it makes and costs, and which coils it suits."""

from typing import NamedTuple

import numpy as np

from ckp.base.fields import MICRO
from ckp.base.grid import Floats, Ints
from ckp.base.work import charge
from ckp.steel.input.runs import CoilCut
from ckp.steel.part import effort
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.rules.cross_cuts import WeightLimits, fewest_parts, in_common
from ckp.steel.rules.tolerances import SLACK


class CutSummary(NamedTuple):
    orders: Ints
    strips: Floats
    width: int
    rolling: float
    rolled_mm: float
    weights: list[WeightLimits]  # of the free strips, then of each intermediate coil, if any apply

    @property
    def least_weight(self) -> float:
        """The least kg for each mm of width that all its finished coils must have."""
        return max((each.least for each in self.weights), default=0)


def summary_of(part: PlantPart, cut: CoilCut) -> CutSummary:
    charge(effort.SHAPE)
    counts, widths = cut.strip_counts(), part.orders.widths
    rolled = sum(n * (int(widths[order]) - part.rules.kerf) for order, n in cut.rolled_strips())
    pieces = (cut.free, *cut.intermediates) if part.orders.has_weights else ()
    firsts = np.array([strips[0][0] for strips in cut.intermediates], dtype=np.int64)
    passes = part.gauges.passes(int(part.gauges.steels.searchsorted(cut.steel)), firsts).sum()
    return CutSummary(
        np.fromiter(counts, np.int64),
        np.fromiter(counts.values(), np.float64),
        sum(piece_widths(part, cut)),
        float(passes * part.plant.rolling_cost),
        rolled / MICRO,
        [in_common(part.orders.weights[order] for order, _ in strips) for strips in pieces],
    )


def piece_widths(part: PlantPart, cut: CoilCut) -> list[int]:
    """Return the widths of the first cut's pieces from left to right, each with its kerf."""
    widths = part.orders.widths
    held = [
        part.rules.intermediate_width(sum(int(widths[order]) * count for order, count in strips))
        for strips in cut.intermediates
    ]
    free = [int(widths[order]) for order, count in cut.free for _ in range(count)]
    return held + free if cut.arranged else sorted(held, reverse=True) + sorted(free, reverse=True)


def usual_setup(part: PlantPart, cut: CoilCut, kind: int) -> tuple[int, tuple[int, ...], bool]:
    """Return a cut's steel, its pieces, and whether the last of them reaches the coil's own edge.

    The annealer takes cuts that are not arranged for one set-up if they agree in all three.
    """
    widths = tuple(piece_widths(part, cut))
    reaches_edge = not part.plant.edge_trim and bool(sum(widths) == part.kinds.rooms[kind])
    return cut.steel, widths, reaches_edge


def setup_of(part: PlantPart, cut: CoilCut, kind: int) -> tuple[int, ...]:
    """Return the steel and the distances between the knives. Equal ones are one set-up."""
    steel, widths, reaches_edge = usual_setup(part, cut, kind)
    return steel, *widths[: len(widths) - reaches_edge]


def refund(part: PlantPart, spare: int, rate: float) -> float:
    """Return what this much spare width earns, at `rate` a mm if it is a usable leftover."""
    return rate * (spare - part.rules.kerf) / MICRO if spare >= part.min_leftover else 0.0


def cost_on(part: PlantPart, summary: CutSummary, kind: int) -> float:
    """Return the cost of cutting one coil of a kind, less what leftover and fillers earn."""
    earned = refund(part, int(part.kinds.rooms[kind]) - summary.width, part.kinds.refunds[kind])
    if (shares := part.orders.filler_shares).any():
        mm = (shares[summary.orders] * part.orders.mm[summary.orders]) @ summary.strips
        earned += mm * part.kinds.mm_costs[kind]
    return float(part.kinds.costs[kind] + summary.rolling - earned)


def leaves_little_trim(part: PlantPart, width: int, kind: int) -> bool:
    """Return whether pieces so wide fit the kind, and scrap no more of it than they may."""
    spare = part.kinds.rooms[kind] - width
    return bool(0 <= spare <= part.kinds.most_trim[kind] or 0 < part.min_leftover <= spare)


def suits(part: PlantPart, summary: CutSummary, kind: int) -> bool:
    """Return whether the cut may run over a whole coil of this kind of its steel."""
    return leaves_little_trim(part, summary.width, kind) and (
        not summary.weights
        or fewest_parts(float(part.kinds.kg_per_mm[kind]), summary.weights, part.plant) is not None
    )


def may_suit(part: PlantPart, summary: CutSummary, kind: int) -> bool:
    """Return False only if no run of the cut on this kind keeps the rules, however long."""
    if not part.partial:
        return suits(part, summary, kind)
    heavy_enough = summary.least_weight <= part.kinds.kg_per_mm[kind] * (1 + SLACK)
    possible = all(most and least <= most * (1 + 2 * SLACK) for least, most in summary.weights)
    return bool(leaves_little_trim(part, summary.width, kind) and heavy_enough and possible)
