"""The last touch to a plan: its loads are spread over their spare length, heavy boxes first."""

import math
from contextlib import suppress

import numpy as np

from ckp.base.budget import Budget
from ckp.base.work import charge
from ckp.boxes.crew import Stopped
from ckp.boxes.filling import Container, Filler
from ckp.boxes.kinds import Boxes
from ckp.boxes.stock import Vehicle
from ckp.boxes.zones import Layout, Zone
from ckp.planning.problem import CuttingProblem, Repeats, joined

# The shares of a vehicle's height that are tried, and the width of the beam.
HEIGHTS, WIDTH = (0.4, 0.55, 0.7, 0.85, 1), 3


def lowered(problem: CuttingProblem, plan: Repeats, budget: Budget) -> Repeats:
    """Return the plan with the same boxes in each zone, and lower centres of gravity."""
    result: Repeats = {}
    # The emptiest loads gain most.
    for column in sorted(plan, key=lambda column: sum(zone.length for zone in column.layout)):
        stock, own = problem.stock_types[column.stock], column
        assert isinstance(stock, Vehicle)
        if not budget.over:
            own = problem.column(column.stock, _lowered(stock, column.layout, budget))
        result = joined(result, {own: plan[column]})
    return result


def _lowered(stock: Vehicle, layout: Layout, budget: Budget) -> Layout:
    zones, room = list(layout), stock.grid.room[0]
    with suppress(Stopped):
        for place, zone in enumerate(layout):
            rest = sum(each.length for each in zones[place:])
            length = min(zone.length * room // rest, stock.grid.rules[zone.group].most)
            zones[place] = _lowest(stock, zone, length, budget)
            room -= zones[place].length
    return tuple(zones)


def _lowest(stock: Vehicle, zone: Zone, length: int, budget: Budget) -> Zone:
    """Return the zone's boxes within the length, as low as a few ceilings bring them."""
    items, counts = np.unique(zone.boxes, return_counts=True)
    grid = stock.grid.only(items.tolist())
    masses = np.maximum(grid.weights, 1) if grid.weights.any() else grid.volumes
    boxes = Boxes(np.arange(len(items)), counts, grid.volumes, masses)
    best = zone._replace(items=np.searchsorted(items, zone.boxes).tobytes())
    for share in HEIGHTS:
        height = int(share * grid.room[2])
        allowed = grid.allowed & (grid.turns[..., 2] <= height)
        if allowed.any(axis=1).all() and grid.volumes @ counts <= length * grid.room[1] * height:
            container = Container(grid._replace(room=(*grid.room[:2], height), allowed=allowed))
            container.crew.start(budget.seconds, budget.work)
            found = Filler(container, boxes, stacks_only=True).search(length, math.inf, WIDTH)
            charge(container.crew.work)
            if found and len(found.boxes) == len(zone.boxes):
                best = min(best, found, key=lambda each: masses[each.boxes] @ each.heights)
    return best._replace(items=items[best.boxes].tobytes())
