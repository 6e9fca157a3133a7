"""A filled knapsack, and how good it is known to be."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from ckp.base.answer import Answer, Piece
from ckp.base.errors import InputError
from ckp.base.fields import FORMAT, from_micro, to_micro
from ckp.base.grid import FREE, Ints
from ckp.base.limits import MAX_LISTED
from ckp.kernels.stats import SearchStats
from ckp.model import Instance

P = TypeVar("P")


@dataclass(frozen=True)
class Compartment:
    """One compartment. `width` includes loss and padding; `items` maps a name to its count."""

    group: str
    width: float
    items: dict[str, int]

    def to_dict(self) -> dict[str, Any]:
        return {"group": self.group, "width": self.width, "items": dict(self.items)}


def name_pieces(
    instance: Instance, pieces: Iterable[Piece]
) -> tuple[list[tuple[Compartment, int]], dict[str, int]]:
    """Return the distinct compartments with their repeats, and the free items, by name."""
    repeats: dict[tuple[int, tuple[tuple[int, int], ...]], int] = {}
    free: dict[int, int] = {}
    for index, repeat, contents in pieces:
        if index == FREE:
            for item, count in contents:
                free[item] = free.get(item, 0) + repeat * count
        else:
            repeats[index, contents] = repeats.get((index, contents), 0) + repeat
    items = instance.items
    runs = []
    for (index, contents), repeat in sorted(repeats.items()):
        group = instance.groups[index]
        filled = to_micro(group.loss) + sum(n * to_micro(items[i].width) for i, n in contents)
        width = from_micro(max(filled, to_micro(group.min_width)))
        runs.append(
            (Compartment(group.name, width, {items[i].name: n for i, n in contents}), repeat)
        )
    return runs, {items[item].name: count for item, count in sorted(free.items())}


def list_each(runs: list[tuple[Compartment, int]]) -> tuple[Compartment, ...]:
    """Return the compartments, one that repeats listed each time."""
    total = sum(repeat for _, repeat in runs)
    if total > MAX_LISTED:
        raise InputError(
            f"the capacity holds {total:,} compartments, and ckp lists at most {MAX_LISTED:,}"
        )
    return tuple(compartment for compartment, repeat in runs for _ in range(repeat))


class SolutionBase(Generic[P]):
    """The figures and the counts of a solution, in any geometry."""

    __slots__ = ("_answer", "_instance", "_interrupted", "_stats")

    def __init__(
        self,
        instance: P,
        answer: Answer,
        interrupted: bool = False,
        stats: SearchStats | dict[str, Any] | None = None,
    ) -> None:
        self._instance = instance
        # A pickle holds a plain tuple.
        self._answer = answer if type(answer) is Answer else Answer(*answer)
        self._interrupted = interrupted
        self._stats = stats

    @property
    def value(self) -> float:
        """The items' values less the compartments' costs."""
        return self._answer.value

    @property
    def cost(self) -> float:
        """The compartments' costs."""
        return self._answer.cost

    @property
    def bound(self) -> float:
        """A proven upper bound on the value of every solution."""
        return self._answer.bound

    @property
    def optimal(self) -> bool:
        """Whether it is proven that nothing is better by more than 1e-9 × max(1, abs(value))."""
        return self._answer.optimal

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the search."""
        return self._interrupted

    @property
    def stats(self) -> dict[str, Any]:
        """Which searches ran, and what ended them. The keys are for diagnosis, and may change."""
        if isinstance(self._stats, SearchStats):
            return self._stats.of_one_call()
        return self._stats or {}

    @property
    def counts(self) -> Ints:
        """How many of each item the knapsack holds, in the order of the instance's items."""
        counts = np.zeros(len(self._grid.values), dtype=np.int64)
        for item, count in self._answer.counts().items():
            counts[item] = count
        return counts

    @property
    def indices(self) -> Ints:
        """The places of the items that the knapsack holds, in rising order."""
        return np.array(sorted(self._answer.counts()), dtype=np.int64)

    @property
    def quantities(self) -> Ints:
        """How many of each of those it holds."""
        return np.array([n for _, n in sorted(self._answer.counts().items())], dtype=np.int64)

    @property
    def compartment_counts(self) -> Ints:
        """How many compartments each group has, in the order of the instance's groups."""
        counts = np.zeros(len(self._grid.costs) + 1, dtype=np.int64)
        for group, repeat, _ in self._answer.pieces():
            counts[group] += repeat
        return counts[:FREE]

    @property
    def _grid(self) -> Any:
        return self._instance._grid  # type: ignore[attr-defined]

    def __repr__(self) -> str:
        return f"Solution(value={self.value!r}, bound={self.bound!r}, optimal={self.optimal})"


class Solution(SolutionBase[Instance]):
    """A valid way to fill a knapsack. Everything but the numbers is built when asked for."""

    __slots__ = ()

    @property
    def compartments(self) -> tuple[Compartment, ...]:
        """Every compartment. One that repeats is listed each time."""
        return list_each(self._named()[0])

    @property
    def free_items(self) -> dict[str, int]:
        """The count of each free item that is used, by name."""
        return self._named()[1]

    @property
    def waste(self) -> float:
        """The width that no item takes: losses, padding and unused capacity."""
        pairs = zip(self._instance.items, self.counts.tolist(), strict=True)
        filled = sum(count * to_micro(item.width) for item, count in pairs if count)
        return from_micro(to_micro(self._instance.capacity) - filled)

    def to_dict(self) -> dict[str, Any]:
        """Return the solution as a JSON object."""
        return {
            "format": FORMAT,
            "value": self.value,
            "bound": self.bound,
            "optimal": self.optimal,
            "cost": self.cost,
            "waste": self.waste,
            "compartments": [compartment.to_dict() for compartment in self.compartments],
            "free_items": self.free_items,
        }

    def _named(self) -> tuple[list[tuple[Compartment, int]], dict[str, int]]:
        return name_pieces(self._instance, self._answer.pieces())

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self._instance, tuple(self._answer), self._interrupted, self.stats)

    def __str__(self) -> str:
        from ckp.report.widths.solution import solution_text

        return solution_text(self)

    def _repr_html_(self) -> str:
        from ckp.report.widths.solution import solution_html

        return solution_html(self)
