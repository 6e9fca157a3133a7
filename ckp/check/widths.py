"""An independent check of patterns of widths, from the names and counts that they list.

Nothing here comes from the solvers or their grid. Widths are compared as whole millionths.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.fields import shown
from ckp.base.limits import MAX_COUNT, MAX_LISTED
from ckp.check.accounting import PlanAccounts, Tally, check_solution
from ckp.check.faults import Document, Faults, as_document, as_object, look_up
from ckp.check.sizes import decimal, millionths
from ckp.model import Instance
from ckp.solution import Solution
from ckp.widths.job import Job, Stock
from ckp.widths.plan import Plan


def solution_faults(instance: Instance, answer: Any) -> list[str]:
    """Return a message for each rule that a solution, or its JSON object, breaks."""
    widths = _WidthCheck(instance)
    with widths.faults.reading():
        runs: Iterable[tuple[Any, int]]
        if isinstance(answer, Solution):
            # There may be too many compartments to list each one.
            runs = [(compartment.to_dict(), n) for compartment, n in answer._named()[0]]
            keys = ("value", "bound", "optimal", "cost", "waste", "free_items")
            answer = {key: getattr(answer, key) for key in keys}
        else:
            runs = _listed(as_document(answer, "the solution", "value"), "")
        frame = _Frame(instance.capacity, instance.max_pieces, instance.max_waste)
        tally = widths.cut(answer, runs, "", frame)
        check_solution(instance, answer, tally, widths.faults)
    return list(widths.faults)


def plan_faults(job: Job, answer: Any) -> list[str]:
    """Return a message for each rule that a plan, or its JSON object, breaks."""
    widths = _WidthCheck(job)
    with widths.faults.reading():
        PlanAccounts(job, widths).check(_as_listed(answer) if isinstance(answer, Plan) else answer)
    return list(widths.faults)


def _listed(cut: Document, where: str) -> Iterator[tuple[Any, int]]:
    """Yield each compartment, and how many times in a row that very object is listed."""
    entries = fields.sequence(cut.get("compartments", ()), f"{where}compartments", MAX_LISTED)
    for _, run in groupby(entries, id):
        yield (same := list(run))[0], len(same)


def _as_listed(plan: Plan) -> dict[str, Any]:
    """Return the plan's JSON, in which a repeated compartment is one object, to be checked once."""
    patterns = []
    for pattern in plan.patterns:
        runs = _listed({"compartments": pattern.compartments}, "")
        compartments = [each for c, times in runs for each in [c.to_dict()] * times]
        patterns.append(vars(pattern) | {"compartments": compartments})
    keys = ("cost", "bound", "optimal", "waste", "unmet")
    listed = {"patterns": patterns, "leftovers": [vars(each) for each in plan.leftovers]}
    return {key: getattr(plan, key) for key in keys} | listed


class _Frame(NamedTuple):
    """What one knapsack is cut from. `min_leftover` is None where none is kept."""

    width: float
    max_pieces: int | None
    max_waste: float | None
    trim: float = 0
    kerf: float = 0
    min_leftover: float | None = None


class _WidthCheck:
    """The `PatternCheck` of widths."""

    sides: Sequence[str] = ("width",)

    def __init__(self, problem: Instance | Job) -> None:
        self.groups = {group.name: group for group in problem.groups}
        self.items: dict[str, Any] = {item.name: item for item in problem.items}
        self.faults = Faults()

    def pattern(self, job: Job, stock: Stock, pattern: Document, where: str) -> Tally:
        limits = stock.width, stock.max_pieces, stock.max_waste
        frame = _Frame(*limits, stock.trim, stock.kerf, job.min_leftover)
        return self.cut(pattern, _listed(pattern, where), where, frame)

    def identity(self, pattern: Document) -> Hashable:
        def contents(items: Mapping[str, int]) -> Hashable:
            return frozenset((name, count) for name, count in items.items() if count)

        compartments: Counter[Hashable] = Counter()
        for entry, times in _listed(pattern, ""):
            compartments[contents(entry["items"])] += times
        free = contents(pattern.get("free_items", {}))
        return pattern["stock"], frozenset(compartments.items()), free

    def cut(
        self, cut: Document, runs: Iterable[tuple[Any, int]], where: str, frame: _Frame
    ) -> Tally:
        kerf = millionths(frame.kerf)
        held = self.contents(cut.get("free_items", {}), None, f"{where}free_items")
        taken, pieces = self.filled(held), held.total()
        opened: Counter[str] = Counter()
        place = 0
        for entry, times in runs:
            with self.faults.reading():
                own = f"{where}compartments[{place}]"
                group, inside, takes = self.compartment(entry, own, kerf)
                opened[group] += times
                for name, count in inside.items():
                    held[name] += times * count
                taken += times * takes
            place += times
        pieces += opened.total()
        taken += max(pieces - 1, 0) * kerf
        room = millionths(frame.width) - millionths(frame.trim)
        if taken > room:
            self.faults.append(
                f"{where}the widths{' and cuts' if kerf else ''} add up to {decimal(taken)}, "
                f"over the capacity of {decimal(room)}"
            )
        if frame.max_pieces is not None and pieces > frame.max_pieces:
            self.faults.append(f"{where}{pieces} pieces, over max_pieces of {frame.max_pieces}")
        leftover = self.leftover(cut, room - taken - (kerf if pieces else 0), frame, where)
        wasted = frame.max_waste is not None and room - taken > millionths(frame.max_waste)
        if wasted and not leftover and self.faults.complete:
            unused = decimal(room - taken)
            self.faults.append(f"{where}{unused} is unused, over max_waste of {frame.max_waste}")
        self.check_size(cut, "waste", millionths(frame.width) - self.filled(held) - leftover, where)
        return Tally(opened, held, [(leftover,)] * (leftover > 0))

    def leftover(self, cut: Document, spare: int, frame: _Frame, where: str) -> int:
        """Return the width that goes back to stock: all that is spare, if the pattern says so."""
        if not self.faults.stated(cut, "leftover", where):
            return 0
        self.check_size(cut, "leftover", max(spare, 0), where)
        if frame.min_leftover is None:
            self.faults.append(f"{where}has a leftover, but there is no min_leftover")
        elif spare < millionths(frame.min_leftover) and self.faults.complete:
            self.faults.append(f"{where}the leftover is under min_leftover of {frame.min_leftover}")
        return max(spare, 0)

    def compartment(self, entry: Any, where: str, kerf: int) -> tuple[str, Counter[str], int]:
        """Check one compartment. Returns its group, its items and the width that it takes."""
        compartment = as_object(entry, where, "group", "items")
        group = look_up(compartment["group"], self.groups, "group", where)
        inside = self.contents(compartment["items"], group.name, f"{where}: items")
        least, count = millionths(group.min_width), inside.total()
        width = self.filled(inside) + max(count - 1, 0) * kerf + millionths(group.loss)
        if group.pad:
            width = max(width, least)
        start = f"{where}: width {decimal(width)} is"
        if width < least and self.faults.complete:
            self.faults.append(f"{start} under min_width of {group.min_width}")
        if group.max_width is not None and width > millionths(group.max_width):
            self.faults.append(f"{start} over max_width of {group.max_width}")
        if not count and self.faults.complete:
            self.faults.append(f"{where}: holds no item")
        if group.max_items is not None and count > group.max_items:
            self.faults.append(f"{where}: {count} items, over max_items of {group.max_items}")
        self.check_size(compartment, "width", width, f"{where}: ")
        return group.name, inside, width

    def contents(self, entries: Any, group: str | None, where: str) -> Counter[str]:
        held: Counter[str] = Counter()
        for name, count in as_object(entries, where).items():
            item = self.items.get(name)
            if item and item.group == group and type(count) is int and 0 <= count <= MAX_COUNT:
                held[name] = count  # the usual case, for which no message need be prepared
                continue
            with self.faults.reading():
                item = look_up(name, self.items, "item", where)
                held[name] = fields.count(count, f"{where}: the count of {shown(name)}")
                if item.group != group and held[name]:
                    home = "is free" if item.group is None else f"is of group {shown(item.group)}"
                    place = "a compartment" if group is None else f"group {shown(group)}"
                    side = "outside" if group is None else "in a compartment of"
                    self.faults.append(
                        f"{where}: item {shown(name)} {home}, but lies {side} {place}"
                    )
        return held

    def filled(self, held: Mapping[str, int]) -> int:
        return sum(count * millionths(self.items[name].width) for name, count in held.items())

    def check_size(self, entry: Document, key: str, true: int, where: str) -> None:
        stated = self.faults.stated(entry, key, where)
        # A double holds only 15 digits of a large width.
        wrong = stated is not None and abs(millionths(stated) - true) > abs(true) / 1e15
        if wrong and self.faults.complete:
            self.faults.append(f"{where}{key} is stated as {stated}, but is {decimal(true)}")
