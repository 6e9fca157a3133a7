"""How the local search weighs a state, from the start of a round to its end.

Weights are given in millimetres of a typical coil, so that they suit coils of any size. They were
tuned on the generated plants of bench/families.py.
"""

from collections.abc import Callable
from typing import TypedDict

from ckp.steel.part.plant_part import PlantPart

# The share of a saving round after which it only closes the last faults.
COOLING = 0.78
# While it cools, a set-up of each cut counts for this share of the set-up cost. The second cut's
# are not paid for, but no shop wants many.
FIRST_CUT, SECOND_CUT = 0.8, 0.25


class AnnealingParameters(TypedDict):
    """The temperature and the weights of a state's faults, in kg unless said otherwise."""

    temperature: float
    cost_weight: float  # how much cost counts: 1, or 0 while any valid plan will do
    first_cut: float  # a set-up
    second_cut: float
    rolled: float  # in mm, an intermediate coil for a thickness that is in stock
    penalty_weight: float  # how much of a miss of an order's window counts
    smoothing: float  # a miss much smaller than this counts for less still
    step: float  # added for any fault, however small
    overhang_weight: float  # for each kg that overhangs its coil
    overhang: float  # the most that a pattern may overhang, in mm
    growth: float  # the share by which a lasting fault's weight rises each time
    misfit_weight: float  # for each kg of a coil that a pattern does not suit, or of a short run
    whole_share: float  # of the moves of partial runs with least weights: those of whole coils


CoolingSchedule = Callable[[float], AnnealingParameters]


def _between(start: float, end: float, progress: float) -> float:
    return float(start * (end / start) ** min(max(progress, 0), 1))


def meeting(part: PlantPart) -> CoolingSchedule:
    """Return a schedule for any plan that meets the orders. It avoids rolling, to save width."""
    return lambda progress: AnnealingParameters(
        temperature=part.kinds.typical_kg_per_mm * _between(6, 2, progress),
        cost_weight=0,
        first_cut=0,
        second_cut=0,
        rolled=60,
        penalty_weight=1,
        smoothing=0,
        step=4 * part.kinds.typical_kg_per_mm,
        overhang_weight=2.5,
        overhang=50,
        growth=0.2,
        misfit_weight=2.5,
        whole_share=1 - progress**2 / 2,
    )


def serving(part: PlantPart) -> CoolingSchedule:
    """Return a schedule that makes the most of the orders that cannot be met."""
    usual, kg_per_mm = meeting(part), part.kinds.typical_kg_per_mm
    return lambda at: usual(at) | {"temperature": kg_per_mm * _between(6, 0.1, at), "rolled": 0}


def saving(part: PlantPart, setup: float, start: float) -> CoolingSchedule:
    """Return a schedule for a cheaper plan, at `setup` kg a set-up. A late `start` changes less.

    At first the orders' windows hardly count, so a few very good patterns take over all the coils.
    As the windows grow firm, the patterns that it takes to meet them split off.
    """
    kg_per_mm = part.kinds.typical_kg_per_mm
    hottest, coldest = 5 * kg_per_mm + 0.09 * setup, 1.2 * kg_per_mm + 0.036 * setup
    # Where a set-up costs more than a tenth of a coil, so must a miss, or it would never be mended.
    firm = max(1, setup / (100 * kg_per_mm))

    def parameters(progress: float) -> AnnealingParameters:
        progress = start + (1 - start) * progress
        cooled, closed = progress / COOLING, max(0, (progress - COOLING) / (1 - COOLING))
        return AnnealingParameters(
            temperature=_between(hottest, coldest, cooled) * _between(1, 0.1 / firm, closed),
            cost_weight=1,
            first_cut=FIRST_CUT * setup,
            second_cut=SECOND_CUT * setup,
            rolled=0,
            penalty_weight=_between(0.03, 1, cooled) * firm,
            smoothing=kg_per_mm * _between(400, 120, cooled) * max(0, 1 - 2 * closed),
            step=3 * kg_per_mm * closed * firm,
            overhang_weight=0,
            overhang=0,
            growth=0.1 if closed else 0,
            misfit_weight=_between(0.3, 2, cooled) * firm,
            whole_share=1 if cooled < 0.8 else 0.5,
        )

    return parameters


def mending(part: PlantPart, setup: float) -> CoolingSchedule:
    """Return a warm schedule with firm windows, for a saving round that ended with faults."""
    end, kg_per_mm = saving(part, setup, 0)(1), part.kinds.typical_kg_per_mm
    return lambda progress: end | {"temperature": kg_per_mm * _between(3, 0.5, progress)}
