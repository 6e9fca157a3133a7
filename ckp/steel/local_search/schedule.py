"""How the local search weighs a state, from the start of a round to its end.

Weights are given in millimetres of a typical coil, so that they suit coils of any size. They were
tuned on the generated plants of bench/families.py.
"""

from collections.abc import Callable
from typing import TypedDict

from ckp.steel.part import PlantPart

# The share of a saving round after which it only closes the last faults.
COOLING = 0.78
# While it cools, a set-up of each cut counts for this share of the set-up cost. The second cut's
# are not paid for, but no shop wants many.
FIRST_CUT, SECOND_CUT = 0.8, 0.25


class Climate(TypedDict):
    """In kg, unless said otherwise."""

    temperature: float
    thrift: float  # how much cost counts: 1, or 0 while any valid plan will do
    first_cut: float  # a set-up
    second_cut: float
    rolled: float  # in mm, an intermediate coil for a thickness that is in stock
    firmness: float  # how much of a miss of an order's window counts
    softness: float  # a miss much smaller than this counts for less still
    step: float  # added for any fault, however small
    crowding: float  # for each kg that overhangs its coil
    overhang: float  # the most that a pattern may overhang, in mm
    growth: float  # the share by which a lasting fault's weight rises each time


Schedule = Callable[[float], Climate]


def _between(start: float, end: float, progress: float) -> float:
    return float(start * (end / start) ** min(max(progress, 0), 1))


def meeting(part: PlantPart) -> Schedule:
    """For any plan that meets the orders. Rolling wastes width, so it is shunned."""
    return lambda progress: Climate(
        temperature=part.band * _between(6, 2, progress),
        thrift=0,
        first_cut=0,
        second_cut=0,
        rolled=60,
        firmness=1,
        softness=0,
        step=4 * part.band,
        crowding=2.5,
        overhang=50,
        growth=0.2,
    )


def serving(part: PlantPart) -> Schedule:
    """For the most of the orders that cannot be met."""

    def climate(progress: float) -> Climate:
        chosen = meeting(part)(progress)
        chosen["temperature"], chosen["rolled"] = part.band * _between(6, 0.1, progress), 0
        return chosen

    return climate


def saving(part: PlantPart, setup: float, start: float) -> Schedule:
    """For a cheaper plan, where a set-up costs `setup` kg. A later `start` keeps more of a plan.

    At first the orders' windows hardly count, so a few very good patterns take over all the coils.
    As the windows grow firm, the patterns that it takes to meet them split off.
    """
    band = part.band
    hottest, coldest = 5 * band + 0.09 * setup, 1.2 * band + 0.036 * setup
    # Where a set-up costs more than a tenth of a coil, so must a miss, or it would never be mended.
    firm = max(1, setup / (100 * band))

    def climate(progress: float) -> Climate:
        progress = start + (1 - start) * progress
        cooled, closed = progress / COOLING, max(0, (progress - COOLING) / (1 - COOLING))
        return Climate(
            temperature=_between(hottest, coldest, cooled) * _between(1, 0.1 / firm, closed),
            thrift=1,
            first_cut=FIRST_CUT * setup,
            second_cut=SECOND_CUT * setup,
            rolled=0,
            firmness=_between(0.03, 1, cooled) * firm,
            softness=band * _between(400, 120, cooled) * max(0, 1 - 2 * closed),
            step=3 * band * closed * firm,
            crowding=0,
            overhang=0,
            growth=0.1 if closed else 0,
        )

    return climate


def mending(part: PlantPart, setup: float) -> Schedule:
    """For a saving round that froze with faults, as narrow windows make it: warm and firm."""
    end = saving(part, setup, 0)(1)

    def climate(progress: float) -> Climate:
        chosen = end.copy()
        chosen["temperature"] = part.band * _between(3, 0.5, progress)
        return chosen

    return climate
