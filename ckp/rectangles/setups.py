"""Fewer patterns for some rows: Haessler's sequential heuristic, and ruin and recreate."""

import math
import random
from contextlib import suppress

import numpy as np

from ckp.base.grid import Floats
from ckp.planning.geometry import Neighbourhood, RecutLimits
from ckp.planning.problem import Column, CuttingProblem, Repeats, RowRanges, joined
from ckp.planning.stock import OutOfBudget, PricingProblem
from ckp.planning.tolerances import LEAST_WORTH
from ckp.rectangles.packer import Packer, Run

# For each unit of the beam's width, and for a pricing call.
WORK_A_WIDTH, PRICING_WORK = 0.001, 0.02
# The repeats that are tried fall by this factor.
FALL = 0.8


def recut(
    problem: CuttingProblem, around: Neighbourhood, limits: RecutLimits, rng: random.Random
) -> Repeats | None:
    """Return fewer or cheaper patterns for a neighbourhood's rows, if some are found."""
    low, high, prices = np.zeros((3, problem.height))
    high[problem.size + np.array(around.stock_types)] = high[problem.total_row :] = np.inf
    low[around.rows], high[around.rows], prices[around.rows] = (
        around.need,
        around.room,
        around.prices,
    )
    undone, ranges, start = around.undone, RowRanges(low, high), Repeats()
    cost, most = problem.cost(undone), limits.patterns
    if limits.cost >= cost:
        most = min(most, len(undone) - 1)
    if max(undone.values()) > 2 and rng.random() < 0.7:
        # The duals are scaled so that the undone patterns waste nothing, on average.
        prices = np.maximum(prices, LEAST_WORTH * problem.unit)
        prices *= cost / max(float(prices[: problem.size] @ low[: problem.size]), math.ulp(0))
        waste = limits.setup * rng.random() ** 2 or problem.unit * rng.random() / len(undone)
        with suppress(OutOfBudget):
            _sequence(problem, ranges, prices, waste, limits, start)
        ranges, undone = problem.after(ranges, start), {}
    left, plan = most - len(start), None
    ceiling = limits.cost + problem.cost_margin(limits.cost) - problem.cost(start)
    budget = limits.budget.part(work=WORK_A_WIDTH * limits.beam_width)
    if limits.setup and not undone:  # the set-ups that are saved pay for more sheets
        run = Run(Packer(problem), ranges, rng, most=max(left, 1))
        found = run.search(math.inf, budget)
        while found and not budget.over:
            plan = joined(start, run.plan())
            found = run.search(run.packing.cost * (1 - 1e-9), budget)
        return plan
    if left < 1 or ceiling < 0:
        return start or None
    run = Run(Packer(problem), ranges, rng, most=left)
    run.add(sorted(undone.items(), key=lambda entry: -entry[1] * rng.random()))
    return joined(start, run.plan()) if run.search(ceiling, budget) else None


def _sequence(
    problem: CuttingProblem,
    ranges: RowRanges,
    prices: Floats,
    waste: float,
    limits: RecutLimits,
    plan: Repeats,
) -> None:
    """Add patterns with the most repeats at which they cost at most `waste` over their items."""
    stocked = np.flatnonzero(ranges.high[problem.size : problem.total_row]).tolist()
    pricers = {index: problem.stock_types[index].pricer() for index in stocked}
    # Later turns, and patterns with compartments, get more.
    work = PRICING_WORK * math.sqrt(limits.beam_width / 3) * (1 + 3 * problem.least_charges.any())
    times = float(ranges.low.max())
    while times > 1 and len(plan) < limits.patterns:
        low, high = ranges
        counts = np.minimum(np.floor(high / times), np.ceil(low / times))
        values = prices * np.minimum(low / np.maximum(counts * times, 1), 1)
        found: list[tuple[float, Column]] = []
        for index, pricer in pricers.items():
            stock = problem.stock_types[index]
            own, least = values[stock.rows] - stock.item_charges, stock.cost - waste / times
            if high[problem.size + index] >= times and own @ counts[stock.rows] > least:
                most = counts[stock.rows].astype(np.int64)
                posed = PricingProblem(
                    own, stock.group_charges, most, None, least, 0, limits.budget, work
                )
                if (best := pricer.price(posed, least, 1)).value > max(least, 0):
                    found.append((least - best.value, problem.column(index, best.layouts[0])))
        if found:
            column = min(found)[1]
            _, rows, amounts = problem.output(column)
            enough = (low[list(rows)] / amounts).min()
            repeat = min(max(times, math.floor(enough)), problem.most_times(column, ranges))
            plan[column] = plan.get(column, 0) + repeat
            ranges = problem.after(ranges, {column: repeat})
        else:
            # The next repeat meets some row's need exactly, or nearly.
            need = low[low > 0]
            times = float(np.floor(need / np.ceil(need / (FALL * times))).max(initial=0))
