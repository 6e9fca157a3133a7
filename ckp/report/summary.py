"""What a report says about a solution or a plan, whether it is then set as text or as HTML."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

from ckp.base.fields import from_micro, to_micro
from ckp.base.terminal import Cell, number
from ckp.model import Instance
from ckp.planning.job import Job
from ckp.planning.result import Pattern, Plan
from ckp.report.shapes import Bracket, Part, Segment
from ckp.solution import Compartment, Solution

Figures = list[tuple[str, Cell]]


class Table(NamedTuple):
    header: tuple[str, ...]
    rows: list[tuple[Cell, ...]]


class Cut(NamedTuple):
    """One knapsack: a heading, what to draw, and the same as a table."""

    title: str
    parts: list[Part]
    table: Table


def solution_figures(solution: Solution) -> Figures:
    gap = (solution.bound - solution.value) / solution.bound if solution.bound > 0 else 0.0
    return [
        ("value", solution.value),
        ("bound", solution.bound),
        ("gap", _gap(gap, solution)),
        ("compartment cost", solution.cost),
        ("waste", _share(solution.waste, solution._instance.capacity)),
    ]


def solution_cut(solution: Solution) -> Cut:
    instance = solution._instance
    return _Cutter(instance).cut("Solution", instance.capacity, 0, *solution._named())


def plan_figures(plan: Plan) -> Figures:
    widths = {stock.name: stock.width for stock in plan.job.stock}
    return [
        ("cost", plan.cost),
        ("bound", plan.bound),
        ("gap", _gap(plan.gap, plan)),
        ("stock used", sum(pattern.repeat for pattern in plan.patterns)),
        ("patterns", len(plan.patterns)),
        ("waste", _share(plan.waste, sum(p.repeat * widths[p.stock] for p in plan.patterns))),
    ]


def plan_cuts(plan: Plan) -> Iterable[Cut]:
    kinds = {stock.name: stock for stock in plan.job.stock}
    cutter = _Cutter(plan.job)
    for place, pattern in enumerate(plan.patterns, 1):
        stock = kinds[pattern.stock]
        title = (
            f"Pattern {place}: {pattern.repeat:,} × {stock.name}, width {number(stock.width)}, "
            f"waste {_share(pattern.waste, stock.width)}"
        )
        runs = [(same, len(list(run))) for same, run in groupby(pattern.compartments)]
        yield cutter.cut(title, stock.width, stock.trim, runs, pattern.free_items)


def stock_table(plan: Plan) -> Table:
    used: Counter[str] = Counter()
    for pattern in plan.patterns:
        used[pattern.stock] += pattern.repeat
    return Table(
        ("stock", "width", "used", "available"),
        [
            (s.name, s.width, used[s.name], "no limit" if s.available is None else s.available)
            for s in plan.job.stock
        ],
    )


def item_table(plan: Plan, *, surplus_only: bool = False) -> Table:
    made: Counter[str] = Counter()
    for pattern in plan.patterns:
        made.update(_made(pattern))
    return Table(
        ("item", "group", "width", "demand", "made"),
        [
            (item.name, item.group, item.width, item.demand, made[item.name])
            for item in plan.job.items
            if not surplus_only or made[item.name] > item.demand
        ],
    )


def _made(pattern: Pattern) -> dict[str, int]:
    once = Counter(pattern.free_items)
    for compartment in pattern.compartments:
        once.update(compartment.items)
    return {name: count * pattern.repeat for name, count in once.items()}


def _gap(gap: float, result: Solution | Plan) -> str:
    if result.optimal:
        return "0% (optimal)"
    share = f"{gap:.2%}" if gap >= 0.0001 else "under 0.01%"
    return f"{share} (interrupted)" if result.interrupted else share


def _share(part: float, whole: float) -> str:
    return f"{number(part)} ({part / (whole or 1):.1%})"


class _Cutter:
    """Turns names and counts into segments. An item has one colour in all of a plan's drawings."""

    def __init__(self, problem: Instance | Job) -> None:
        self.losses = {group.name: group.loss for group in problem.groups}
        self.widths = {item.name: item.width for item in problem.items}
        self.colours = {name: place for place, name in enumerate(self.widths)}

    def cut(
        self,
        title: str,
        width: float,
        trim: float,
        runs: list[tuple[Compartment, int]],
        free: Mapping[str, int],
    ) -> Cut:
        parts: list[Part] = []
        rows: list[tuple[Cell, ...]] = []
        left = to_micro(width) - to_micro(trim) - self.filled(free)
        for compartment, repeat in runs:
            loss = self.losses[compartment.group]
            padding = to_micro(compartment.width) - to_micro(loss) - self.filled(compartment.items)
            segments = [
                Segment("loss", loss),
                *self.segments(compartment.items),
                Segment("padding", from_micro(padding)),
            ]
            parts.append(Bracket(compartment.group, [s for s in segments if s.width], repeat))
            listing = self.listing(compartment.items)
            listing += f", padding {number(from_micro(padding))}" if padding else ""
            rows.append((repeat, compartment.group, compartment.width, listing))
            left -= repeat * to_micro(compartment.width)
        if free:
            rows.append((None, "free items", from_micro(self.filled(free)), self.listing(free)))
        edge = Segment("trim", trim / 2)
        parts = [edge, *parts, *self.segments(free), Segment("leftover", from_micro(left)), edge]
        return Cut(title, parts, Table(("count", "group", "width", "items"), rows))

    def filled(self, items: Mapping[str, int]) -> int:
        return sum(count * to_micro(self.widths[name]) for name, count in items.items())

    def segments(self, items: Mapping[str, int]) -> list[Segment]:
        return [
            Segment("item", self.widths[name], name, count, self.colours[name])
            for name, count in items.items()
        ]

    def listing(self, items: Mapping[str, int]) -> str:
        return ", ".join(f"{count:,} × {self.label(name)}" for name, count in items.items())

    def label(self, name: str) -> str:
        width = self.widths[name]
        return name if name == str(width) else f"{name} ({number(width)})"
