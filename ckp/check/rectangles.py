"""An independent check of a sheet's pattern, which finds the cuts from the places alone.

Nothing here comes from the search or its grid. Sizes are compared as whole millionths.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import prod
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.fields import shown
from ckp.base.limits import MAX_LISTED, MAX_WIDTH
from ckp.check.accounting import PlanAccounts, Tally, check_solution
from ckp.check.faults import Document, Faults, as_document, as_object, entries_of, look_up
from ckp.check.sizes import MILLION, decimal, millionths
from ckp.rectangles.job import Job
from ckp.rectangles.model import Group, Instance
from ckp.rectangles.plan import Plan
from ckp.rectangles.solution import Solution

_BOX = ("x", "y", "length", "width")
# The axes across which the first stage's cuts may lie.
_FIRST_AXES = {"any": (0, 1), "length": (1,), "width": (0,)}


class _Cutting(NamedTuple):
    """The rules for a rectangle's cuts, each of which is as wide as the `gap` that `key` names."""

    stages: int | None
    first: str
    key: str
    gap: float


class Box(NamedTuple):
    """A rectangle, with the place in the answer that names it."""

    start: tuple[int, int]
    end: tuple[int, int]
    where: str

    @property
    def sides(self) -> tuple[int, int]:
        return self.end[0] - self.start[0], self.end[1] - self.start[1]

    def inset(self, margin: int) -> "Box":
        (left, bottom), (right, top), where = self
        return Box((left + margin, bottom + margin), (right - margin, top - margin), where)

    def holds(self, other: "Box") -> bool:
        return all(self.start[a] <= other.start[a] and other.end[a] <= self.end[a] for a in (0, 1))


def solution_faults(instance: Instance, answer: Any) -> list[str]:
    """Return a message for each rule that a solution, or its JSON object, breaks."""
    check = _SheetCheck(instance)
    with check.faults.reading():
        answer = answer.to_dict() if isinstance(answer, Solution) else answer
        tally = check.pattern(instance, instance, as_document(answer, "the solution", "value"), "")
        check_solution(instance, answer, tally, check.faults)
    return list(check.faults)


def plan_faults(job: Job, answer: Any) -> list[str]:
    """Return a message for each rule that a plan, or its JSON object, breaks."""
    check = _SheetCheck(job)
    with check.faults.reading():
        PlanAccounts(job, check).check(answer.to_dict() if isinstance(answer, Plan) else answer)
    return list(check.faults)


class _SheetCheck:
    """The `PatternCheck` of rectangles."""

    sides: Sequence[str] = _BOX[2:]

    def __init__(self, problem: Instance | Job) -> None:
        self.groups = {group.name: group for group in problem.groups}
        self.items: dict[str, Any] = {item.name: item for item in problem.items}
        self.faults = Faults()

    def pattern(self, job: Any, stock: Any, pattern: Document, where: str) -> Tally:
        whole = Box((0, 0), _in_millionths(stock), "the sheet")
        tally = Tally(Counter(), Counter())
        pieces = self.placed_items(pattern.get("free_items", ()), None, f"{where}free_items", tally)
        for entry, own in entries_of(pattern, "compartments", where):
            with self.faults.reading():
                pieces.append(self.compartment(entry, own, tally))
        kept = self.leftovers(pattern, getattr(job, "min_leftover", None), where)
        self.check_inside(pieces + kept, whole, stock.edge_trim, "edge_trim")
        rules = _Cutting(job.stages, job.first_cut, "kerf", stock.kerf)
        self.check_cuts(pieces + kept, f"{where}the sheet", rules, kept)
        filled = sum(n * prod(_in_millionths(self.items[name])) for name, n in tally.held.items())
        spare = prod(whole.sides) - filled - sum(prod(box.sides) for box in kept)
        self.check_size(pattern, "waste", spare, where)
        return tally._replace(leftovers=[box.sides for box in kept])

    def identity(self, pattern: Document) -> Hashable:
        def placed(entries: Any, key: str) -> Hashable:
            return frozenset((entry[key], _box(entry, "")) for entry in entries)

        panels = pattern.get("compartments", ())
        items = [*pattern.get("free_items", ()), *(i for each in panels for i in each["items"])]
        return pattern["stock"], placed(panels, "group"), placed(items, "name")

    def check_size(self, entry: Document, key: str, true: int, where: str) -> None:
        self.faults.check_total(entry, key, [Fraction(true, MILLION**2)], where)

    def leftovers(self, pattern: Document, least: Sequence[float] | None, where: str) -> list[Box]:
        entries = entries_of(pattern, "leftovers", where)
        boxes = [_box(as_object(entry, own, *_BOX), own) for entry, own in entries]
        for box in boxes:
            if least is None:
                self.faults.append(f"{box.where} is kept, but there is no min_leftover")
            elif any(a < b for a, b in zip(sorted(box.sides), _sorted(least), strict=True)):
                ends = _shown(_sorted(least)[::-1])
                self.faults.append(
                    f"{box.where} is {_shown(box.sides)}, under min_leftover of {ends}"
                )
        return boxes

    def compartment(self, entry: Any, where: str, tally: Tally) -> Box:
        compartment = as_object(entry, where, "group", *_BOX, "items")
        group: Group = look_up(compartment["group"], self.groups, "group", where)
        box = _box(compartment, where)
        tally.opened[group.name] += 1
        inside = self.placed_items(compartment["items"], group.name, f"{where}: items", tally)
        if not inside and self.faults.complete:
            self.faults.append(f"{where} holds no item")
        sides, start = sorted(box.sides), f"{where} is {_shown(box.sides)},"
        if group.sizes and sides not in map(_sorted, group.sizes):
            self.faults.append(f"{start} which is none of the sizes of group {shown(group.name)}")
        for key, sign, word in (("min_size", 1, "under"), ("max_size", -1, "over")):
            if size := getattr(group, key):
                ends = _sorted(size)
                if any(sign * (side - end) < 0 for side, end in zip(sides, ends, strict=True)):
                    self.faults.append(f"{start} {word} {key} of {_shown(ends[::-1])}")
        self.check_inside(inside, box, group.border, "border")
        self.check_cuts(inside, where, _Cutting(group.stages, "any", "spacing", group.spacing))
        return box

    def placed_items(self, entries: Any, group: str | None, where: str, tally: Tally) -> list[Box]:
        boxes = []
        for place, entry in enumerate(fields.sequence(entries, where, MAX_LISTED)):
            with self.faults.reading():
                own = f"{where}[{place}]"
                item = look_up(
                    as_object(entry, own, "name", *_BOX)["name"], self.items, "item", own
                )
                boxes.append(box := _box(entry, own))
                tally.held[item.name] += 1
                sides, start = _in_millionths(item), f"{own}: item {shown(item.name)}"
                if box.sides == sides[::-1] != sides and not item.rotate:
                    self.faults.append(f"{start} is turned, but may not rotate")
                elif box.sides not in (sides, sides[::-1]):
                    self.faults.append(f"{start} is {_shown(sides)}, not {_shown(box.sides)}")
                if item.group != group:
                    home = "is free" if item.group is None else f"is of group {shown(item.group)}"
                    lies = f"in one of group {shown(group)}" if group else "in none"
                    self.faults.append(f"{start} {home}, but of the compartments it lies {lies}")
        return boxes

    def check_inside(self, boxes: Sequence[Box], outer: Box, margin: float, key: str) -> None:
        room = outer.inset(millionths(margin))
        for box in boxes:
            if not outer.holds(box):
                self.faults.append(f"{box.where} reaches outside {outer.where}")
            elif not room.holds(box):
                self.faults.append(f"{box.where} reaches into the {key} of {margin}")

    def check_cuts(
        self, boxes: list[Box], where: str, rules: _Cutting, kept: Sequence[Box] = ()
    ) -> None:
        """Check that guillotine cuts part the boxes, and two stages free those to be `kept`."""
        stages, first, key, gap = rules
        tries = [_stages(boxes, axis, millionths(gap)) for axis in _FIRST_AXES[first]]
        needed, stuck, _ = min(tries, key=lambda each: each[0])
        allowed = (late for count, _, late in tries if stages is None or count <= stages)
        if stuck and (pair := _too_near(stuck, 0)):
            self.faults.append(f"{pair} overlap")
        elif stuck and (pair := _too_near(stuck, millionths(gap))):
            self.faults.append(f"{pair} are nearer than the {key} of {gap}")
        elif stuck:
            more = f" and {len(stuck) - 1:,} other pieces"
            self.faults.append(f"no guillotine cut parts {stuck[0].where}{more}")
        elif stages is not None and needed > stages:
            way = "" if first == "any" else f" if the first runs along the {first}"
            self.faults.append(f"{where} needs {needed} stages of cuts{way}, but may have {stages}")
        elif deep := min((late.intersection(kept) for late in allowed), key=len):
            self.faults.append(f"{min(deep).where} is not freed by the first two stages of cuts")


def _stages(boxes: list[Box], axis: int, gap: int) -> tuple[int, list[Box], set[Box]]:
    """Return the stages that part the boxes, any that no cut parts, and those left after two.

    Every stage makes all the cuts that it can, since fewer boxes never need more stages.
    """
    parts, stage = [boxes] * (len(boxes) > 1), 0
    late = set[Box]()
    while parts:
        following = []
        for part in parts:
            pieces = _split(part, axis, gap)
            # After the first stage, a part cannot be cut the other way either.
            if stage and len(pieces) == 1:
                return stage, part, late
            following += [piece for piece in pieces if len(piece) > 1]
        parts, stage, axis = following, stage + 1, 1 - axis
        if stage == 2:
            late = {box for part in parts for box in part}
    return stage, [], late


def _split(boxes: list[Box], axis: int, gap: int) -> list[list[Box]]:
    parts: list[list[Box]] = []
    reach = 0
    for box in sorted(boxes, key=lambda box: box.start[axis]):
        if not parts or box.start[axis] >= reach + gap:
            parts.append([])
            reach = box.end[axis]
        parts[-1].append(box)
        reach = max(reach, box.end[axis])
    return parts


def _too_near(boxes: list[Box], gap: int) -> str:
    """Name two boxes that are nearer than the gap both ways, if there are such."""
    ordered, open_boxes = sorted(boxes), list[Box]()
    for box in ordered:
        open_boxes = [each for each in open_boxes if each.end[0] + gap > box.start[0]] + [box]
        open_boxes.sort(key=lambda each: each.start[1])
        for lower, upper in pairwise(open_boxes):
            if lower.end[1] + gap > upper.start[1]:
                return f"{lower.where} and {upper.where}"
    return ""


def _box(entry: Document, where: str) -> Box:
    x, y = (fields.number(entry[key], f"{where}: {key}", -MAX_WIDTH, MAX_WIDTH) for key in "xy")
    length, width = (fields.width(entry[key], f"{where}: {key}") for key in _BOX[2:])
    left, bottom = millionths(x), millionths(y)
    return Box((left, bottom), (left + millionths(length), bottom + millionths(width)), where)


def _in_millionths(record: Any) -> tuple[int, int]:
    return millionths(record.length), millionths(record.width)


def _sorted(size: Sequence[float]) -> list[int]:
    return sorted(map(millionths, size))


def _shown(sides: Sequence[int]) -> str:
    return " × ".join(map(decimal, sides))
