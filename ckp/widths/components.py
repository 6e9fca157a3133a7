"""Patterns for fewer set-ups, from the compiled pool of patterns and its beam search."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ckp.base.answer import Piece
from ckp.base.grid import FREE, Floats, Ints
from ckp.base.work import charge
from ckp.kernels.pattern_reduction.beam import SetupBeam
from ckp.kernels.pattern_reduction.pool import ROW_LIMIT, PatternPool
from ckp.planning.geometry import Neighbourhood, RecutLimits
from ckp.planning.problem import Column, CuttingProblem, Repeats, joined
from ckp.widths import effort
from ckp.widths.stock import width_stock

# Beyond this many, the compartments of a group are a sample.
MOST_COMPARTMENTS = 1500
# Beyond this many components, the remaining stock types and groups are left out.
MOST_COMPONENTS = 20_000
LISTING_STEPS = 1_000_000
# The weight of a pattern in the count of ways, times the mean repeat. Less looks for fewer
# patterns, and runs into more dead ends.
RARITY = 0.012
CANDIDATES_A_ROW = 20

Recipe = Iterable[tuple[int, int]]  # components, each with its repeat


def recut(
    problem: CuttingProblem, around: Neighbourhood, limits: RecutLimits, rng: np.random.Generator
) -> Repeats:
    """Return other patterns for a neighbourhood's rows, or none if the beam search finds none."""
    undone, rows, stock_types, need, room, prices = around
    components = ComponentList(problem, rows, room, stock_types, undone, rng)
    pieces = sum(undone.values())
    unit = problem.cost(undone) / pieces or problem.unit
    breadth, rarity = CANDIDATES_A_ROW * max(len(rows), 10), RARITY * len(undone) / pieces
    beam = SetupBeam(components.pool(prices, unit), limits.beam_width, breadth, rarity)
    cost = limits.cost / unit
    found = beam.search(
        need,
        room,
        (~problem.removable[rows]).astype(np.uint8),
        cost + problem.cost_margin(max(cost, 1)),
        limits.patterns,
        limits.setup / unit,
        limits.budget.seconds,
        limits.budget.work / effort.BEAM,
    )
    charge(effort.BEAM * beam.clock.work)
    plan: Repeats = {}
    for recipe, times in found or ():
        plan = joined(plan, {components.column(recipe): times})
    return plan


def every_pattern(problem: CuttingProblem, most: int) -> list[Column] | None:
    high, stock_types = problem.ranges.high, range(len(problem.stock_types))
    rows = [row for row, end in enumerate(high) if row < problem.size or end < math.inf]
    if len(rows) > ROW_LIMIT:
        return None
    components = ComponentList(problem, rows, high[rows], stock_types, {}, np.random.default_rng(0))
    if not components.complete:
        return None
    recipes = components.pool(np.zeros(len(rows)), 1).every_pattern(high[rows], most, LISTING_STEPS)
    return None if recipes is None else list(map(components.column, recipes))


class ComponentList:
    """The free items and compartments that fit `room`, which holds a figure for each of `rows`.

    The patterns of `plan` come first, each as one component. Then each stock type has one for the
    bare stock, and one for each piece. `complete` is false if some compartments are left out.
    """

    def __init__(
        self,
        problem: CuttingProblem,
        rows: Sequence[int],
        room: Floats,
        stock_types: Iterable[int],
        plan: Repeats,
        rng: np.random.Generator,
    ) -> None:
        self.problem, self.room, self.plan, self.rng = problem, room, plan, rng
        self.complete = True
        self._places = np.full(len(problem.ranges.low), -1)
        self._places[rows] = np.arange(len(rows))
        self._amounts: list[Floats] = []
        self._widths: list[int] = []
        self._costs: list[float] = []
        # For each component: a whole pattern, or the group, the items and their counts of a piece.
        self._meanings: list[Column | tuple[int, Ints, Ints]] = []
        self._stock_types: list[tuple[int, int, int, int, int]] = []
        for column in plan:
            self._add_whole(column)
        for stock in stock_types:
            self._add_stock_type(stock)

    def pool(self, prices: Floats, unit: float) -> PatternPool:
        """Return the kernel's pool, with all costs and prices divided by `unit`."""
        return PatternPool(
            np.concatenate(self._amounts),
            np.array(self._widths, dtype=np.int64),
            np.array(self._costs) / unit,
            np.array(self._stock_types, dtype=np.int64).reshape(-1, 5),
            prices / unit,
            np.array(list(self.plan.values()), dtype=np.float64),
            int(self.rng.integers(2**62)),
        )

    def column(self, recipe: Recipe) -> Column:
        stock, pieces = 0, []
        for component, repeat in recipe:
            meaning = self._meanings[component]
            if isinstance(meaning, Column):
                stock, pieces = meaning.stock, list(meaning.layout)
            else:
                group, items, counts = meaning
                held = zip(items.tolist(), counts.tolist(), strict=True)
                pieces.append(Piece(group, repeat, tuple(pair for pair in held if pair[1])))
        return self.problem.column(stock, pieces)

    def _add_whole(self, column: Column) -> None:
        places = self._places[list(column.rows)]
        amounts = np.zeros((1, len(self.room)))
        amounts[0, places[places >= 0]] = np.array(column.amounts)[places >= 0]
        self._amounts.append(amounts)
        self._widths.append(0)
        self._costs.append(column.cost)
        self._meanings.append(column)

    def _add_stock_type(self, index: int) -> None:
        stock, first = width_stock(self.problem)[index], len(self._meanings)
        grid, places = stock.instance._grid, self._places[stock.rows]
        self._add_whole(self.problem.column(index, ()))
        limits = np.minimum(self.room[places], grid.capacity // grid.items[:, 0])
        usable = (places >= 0) & (limits >= 1)
        for group in np.unique(grid.items[usable, 2]).tolist():
            if len(self._meanings) > MOST_COMPONENTS:
                self.complete = False
                break
            items = np.flatnonzero(usable & (grid.items[:, 2] == group))
            widths = grid.items[items, 0]
            if group == FREE:
                counts = np.eye(len(items), dtype=np.int64)
                costs = stock.item_charges[items]
            else:
                counts = self._fillings(widths, limits[items].astype(np.int64), grid.groups[group])
                given = stock.instance.groups[group]
                real = counts @ np.array(
                    [stock.instance.items[i].width for i in items.tolist()], float
                )
                taken = np.maximum(real + given.loss, given.min_width)
                costs = given.cost + stock.width_cost * taken
                widths = np.maximum(counts @ widths + grid.groups[group, 0], grid.groups[group, 1])
            amounts = np.zeros((len(counts), len(self.room)))
            amounts[:, places[items]] = counts
            size = 1 + (group != FREE) * len(items) / 5
            charge(effort.COMPONENT_GROUP * size + effort.COMPONENT * len(counts))
            self._amounts.append(amounts)
            self._widths += widths.tolist()
            self._costs += costs.tolist()
            self._meanings += [(group, items, row) for row in counts]
        if len(self._meanings) > first + 1:
            rules = grid.capacity, grid.max_pieces, grid.capacity - grid.least_width
            self._stock_types.append((first, len(self._meanings), *rules))

    def _fillings(self, widths: Ints, limits: Ints, group: Ints) -> Ints:
        """Return the items' counts in each valid compartment of a group."""
        loss, least, most, pad, knives = group.tolist()
        counts = np.zeros((1, len(widths)), dtype=np.int64)
        for item in np.argsort(-widths).tolist():
            top = np.minimum((most - loss - counts @ widths) // widths[item], limits[item])
            top = np.maximum(np.minimum(top, knives - counts.sum(axis=1)), 0)
            if (top + 1.0).sum() > MOST_COMPARTMENTS:
                self.complete = False
                parents = self.rng.integers(len(counts), size=MOST_COMPARTMENTS)
                # An even draw would give all the room to the first items.
                share = self.rng.random(MOST_COMPARTMENTS) ** (
                    1 + (widths < widths[item]).sum() / 2
                )
                added = (share * (top[parents] + 1)).astype(np.int64)
            else:
                parents = np.repeat(np.arange(len(counts)), top + 1)
                added = np.arange(len(parents)) - (np.cumsum(top + 1) - top - 1)[parents]
            counts = counts[parents]
            counts[:, item] = added
        filled = counts @ widths
        valid = (filled > 0) & (filled + loss >= (0 if pad else least)) & (least <= most)
        return counts[valid] if self.complete else np.unique(counts[valid], axis=0)
