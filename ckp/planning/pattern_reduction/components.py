"""Some rows and sources of a problem as the kernel takes them, and its patterns back as columns."""

from collections.abc import Iterable, Sequence

import numpy as np

from ckp.base.answer import Piece
from ckp.base.grid import FREE, Floats, Ints
from ckp.base.work import charge
from ckp.kernels.pattern_reduction.pool import PatternPool
from ckp.planning import effort
from ckp.planning.problem import Column, CuttingProblem, Repeats

# Beyond this many, the compartments of a group are a sample.
MOST_COMPARTMENTS = 1500
# Beyond this many components, the remaining sources and groups are left out.
MOST_COMPONENTS = 20_000

Recipe = Iterable[tuple[int, int]]


class ComponentList:
    """The free items and compartments that fit `room`, which holds a figure for each of `rows`.

    The patterns of `plan` come first, each as one component. Then each source has one for the bare
    stock, and one for each piece. `complete` is false if some compartments are left out.
    """

    def __init__(
        self,
        problem: CuttingProblem,
        rows: Sequence[int],
        room: Floats,
        sources: Iterable[int],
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
        self._stock_types: list[tuple[int, int, int, int]] = []
        for column in plan:
            self._add_whole(column)
        for source in sources:
            self._add_source(source)

    def pool(self, prices: Floats, unit: float) -> PatternPool:
        """The kernel's pool, with all costs and prices divided by `unit`."""
        return PatternPool(
            np.concatenate(self._amounts),
            np.array(self._widths, dtype=np.int64),
            np.array(self._costs) / unit,
            np.array(self._stock_types, dtype=np.int64).reshape(-1, 4),
            prices / unit,
            np.array(list(self.plan.values()), dtype=np.float64),
            int(self.rng.integers(2**62)),
        )

    def column(self, recipe: Recipe) -> Column:
        source, pieces = 0, []
        for component, repeat in recipe:
            meaning = self._meanings[component]
            if isinstance(meaning, Column):
                source, pieces = meaning.source, list(meaning.pieces)
            else:
                group, items, counts = meaning
                held = zip(items.tolist(), counts.tolist(), strict=True)
                pieces.append(Piece(group, repeat, tuple(pair for pair in held if pair[1])))
        return self.problem.column(source, pieces)

    def _add_whole(self, column: Column) -> None:
        places = self._places[list(column.rows)]
        amounts = np.zeros((1, len(self.room)))
        amounts[0, places[places >= 0]] = np.array(column.amounts)[places >= 0]
        self._amounts.append(amounts)
        self._widths.append(0)
        self._costs.append(column.cost)
        self._meanings.append(column)

    def _add_source(self, index: int) -> None:
        source, first = self.problem.sources[index], len(self._meanings)
        grid, places = source.instance._grid, self._places[source.rows]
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
                costs = source.item_charges[items]
            else:
                counts = self._fillings(widths, limits[items].astype(np.int64), grid.groups[group])
                given = source.instance.groups[group]
                real = counts @ np.array(
                    [source.instance.items[i].width for i in items.tolist()], float
                )
                taken = np.maximum(real + given.loss, given.min_width)
                costs = given.cost + source.width_cost * taken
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
            self._stock_types.append((first, len(self._meanings), grid.capacity, grid.max_pieces))

    def _fillings(self, widths: Ints, limits: Ints, group: Ints) -> Ints:
        """The items' counts in each valid compartment of a group."""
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
