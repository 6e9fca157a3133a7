"""One attempt at fewer set-ups: undo some patterns of a plan, and cut their rows again."""

import math
from typing import NamedTuple

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.base.work import charge
from ckp.kernels.pattern_reduction.beam import SetupBeam
from ckp.kernels.pattern_reduction.pool import ROW_LIMIT
from ckp.kernels.support.rounding import rounding_margin
from ckp.planning import effort
from ckp.planning.pattern_reduction.components import ComponentList
from ckp.planning.problem import CuttingProblem, Repeats, joined

# The weight of a pattern in the count of ways, times the mean repeat. Less looks for fewer
# patterns, and runs into more dead ends.
RARITY = 0.012
CANDIDATES_A_ROW = 20
SOURCES_ADDED = 4


class Terms(NamedTuple):
    """What the new patterns may take, and how hard to look for them."""

    budget: float
    patterns: int
    setup: float
    width: int
    allowance: Budget


def related(
    problem: CuttingProblem, plan: Repeats, count: int, rng: np.random.Generator
) -> Repeats:
    """Up to `count` patterns of the plan, drawn so that they tend to share rows."""
    columns = list(plan)
    sharing, shortness = rng.random() * 4, rng.random() < 0.3
    charge(effort.RELATED + effort.RELATED_PATTERN * (len(plan) + 3 * count))
    holders: dict[int, list[int]] = {}
    for index, column in enumerate(columns):
        for row in column.rows:
            if row < problem.size or math.isfinite(problem.ranges.high[row]):
                holders.setdefault(row, []).append(index)
    sizes = np.bincount(np.concatenate(list(holders.values())), minlength=len(columns))
    # Adding Gumbel noise and taking the largest is a draw with weights exp(merit).
    merit = rng.gumbel(size=len(columns)) - shortness * np.log(list(plan.values())) / 2
    pull = (sharing + math.log(max(len(columns) / 30, 1)) * 3) / sizes
    new, chosen, rows = sizes.copy(), {}, 0
    # Patterns whose stock serves none of the first one's rows, as of another material, stay.
    first = columns[int(np.argmax(merit - pull * new))]
    wanted = np.isin(np.arange(problem.size), first.rows)
    near = {
        source: wanted[problem.sources[source].rows].any() for source in {c.source for c in columns}
    }
    merit[[not near[column.source] for column in columns]] = -math.inf
    for _ in range(min(count, len(columns))):
        index = int(np.argmax(merit - pull * new))
        rows += new[index]
        if merit[index] == -math.inf or rows > ROW_LIMIT - 2 * SOURCES_ADDED:
            break
        chosen[columns[index]], merit[index] = plan[columns[index]], -math.inf
        for row in columns[index].rows:
            new[holders.pop(row, [])] -= 1
    return chosen


def repaired(
    problem: CuttingProblem,
    plan: Repeats,
    undone: Repeats,
    prices: Floats,
    terms: Terms,
    rng: np.random.Generator,
) -> Repeats | None:
    """The plan with other patterns in place of the undone ones, if some are found."""
    kept = {column: times for column, times in plan.items() if column not in undone}
    need, room = problem.after(problem.ranges, kept)
    rows = sorted({row for column in undone for row in column.rows if row < problem.size})
    sources = _sources(problem, undone, rows, room, rng)
    limited = {row for s in sources for row in problem.stock_rows[s] if math.isfinite(room[row])}
    pieces = sum(undone.values())
    # A wide window has many ways and few good ones, so each turn tries a share of it.
    surplus = np.ceil((need[rows] + 3 * pieces) * rng.random() ** 4)
    made = problem.activity(undone)[rows]
    room[rows] = np.minimum(room[rows], np.maximum(made, need[rows] + surplus))
    room[problem.removable & (need == 0)] = 0
    rows += sorted(limited)
    components = ComponentList(problem, rows, room[rows], sources, undone, rng)
    unit = spent(undone) / pieces or problem.unit
    breadth = CANDIDATES_A_ROW * max(len(rows), 10)
    beam = SetupBeam(
        components.pool(prices[rows], unit), terms.width, breadth, RARITY * len(undone) / pieces
    )
    budget = terms.budget / unit
    found = beam.search(
        need[rows],
        room[rows],
        (~problem.removable[rows]).astype(np.uint8),
        budget + cost_margin(problem, max(budget, 1)),
        terms.patterns,
        terms.setup / unit,
        terms.allowance.seconds,
        terms.allowance.work / effort.BEAM,
    )
    charge(effort.BEAM * beam.clock.work)
    for recipe, times in found or ():
        kept = joined(kept, {components.column(recipe): times})
    return kept if found and problem.is_met(kept) else None


def cost_margin(problem: CuttingProblem, cost: float) -> float:
    """More than two sums of costs differ by, if they are equal on paper."""
    return rounding_margin(2 * problem.height, cost)


def spent(plan: Repeats) -> float:
    """The cost of a plan without its set-ups."""
    return math.fsum(column.cost * times for column, times in plan.items())


def _sources(
    problem: CuttingProblem,
    undone: Repeats,
    rows: list[int],
    room: Floats,
    rng: np.random.Generator,
) -> list[int]:
    """Those of the undone patterns, and a few more that have stock left and serve the rows."""
    used, wanted = {column.source for column in undone}, np.zeros(problem.size, dtype=np.bool_)
    wanted[rows] = True
    others = [
        index
        for index, source in enumerate(problem.sources)
        if index not in used
        and room[problem.stock_rows[index]].min() >= 1
        and wanted[source.rows].any()
    ]
    rng.shuffle(others)
    return sorted(used) + others[:SOURCES_ADDED]
