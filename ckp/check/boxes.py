"""An independent check of a container's load, from the boxes' places alone.

Nothing here comes from the search or its grid. Sizes are compared as whole millionths.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ckp.base import fields
from ckp.base.fields import shown
from ckp.base.limits import MAX_WIDTH
from ckp.boxes import Instance, Job, Plan, Solution
from ckp.check.accounting import PlanAccounts, Tally, check_solution
from ckp.check.faults import Document, Faults, as_document, as_object, entries_of, look_up
from ckp.check.sizes import MILLION, decimal, millionths

_AXES, _SIDES = ("x", "y", "z"), ("length", "width", "height")
_MOST_OVERLAPS, _ROWS_AT_ONCE = 20, 64


class Box(NamedTuple):
    """A box of an item, with the place in the answer that names it."""

    corner: tuple[int, ...]
    sides: tuple[int, ...]
    item: Any
    where: str


class Zone(NamedTuple):
    start: int
    end: int
    delivery: int
    where: str


def solution_faults(instance: Instance, answer: Any) -> list[str]:
    """Return a message for each rule that a solution, or its JSON object, breaks."""
    check = _LoadCheck(instance)
    with check.faults.reading():
        answer = answer.to_dict() if isinstance(answer, Solution) else answer
        tally = check.pattern(instance, instance, as_document(answer, "the solution", "value"), "")
        check_solution(instance, answer, tally, check.faults)
    return list(check.faults)


def plan_faults(job: Job, answer: Any) -> list[str]:
    """Return a message for each rule that a plan, or its JSON object, breaks."""
    check = _LoadCheck(job)
    with check.faults.reading():
        PlanAccounts(job, check).check(answer.to_dict() if isinstance(answer, Plan) else answer)
    return list(check.faults)


class _LoadCheck:
    """The `PatternCheck` of boxes."""

    sides: Sequence[str] = _SIDES

    def __init__(self, problem: Instance | Job) -> None:
        self.groups = {group.name: (place, group) for place, group in enumerate(problem.groups)}
        self.items: dict[str, Any] = {item.name: item for item in problem.items}
        self.faults = Faults()

    def pattern(self, job: Any, stock: Any, pattern: Document, where: str) -> Tally:
        tally, room, zones = Tally(Counter(), Counter()), _sides_of(stock), list[Zone]()
        free = self.boxes(entries_of(pattern, "free_items", where), None)
        boxes = list(free)
        for entry, own in entries_of(pattern, "compartments", where):
            with self.faults.reading():
                zone, held = self.compartment(entry, own, room[0])
                zones.append(zone)
                boxes += held
                tally.opened[entry["group"]] += 1
        tally.held.update(box.item.name for box in boxes)
        self.check_zones(sorted(zones), free)
        for box in boxes:
            if any(
                at < 0 or at + side > most for at, side, most in zip(*box[:2], room, strict=True)
            ):
                self.faults.append(f"{box.where} reaches outside the container")
        self.check_contacts(boxes, job.support)
        self.check_weight(boxes, stock.max_weight, pattern, where)
        filled = sum(n * prod(_sides_of(self.items[name])) for name, n in tally.held.items())
        self.check_size(pattern, "waste", prod(room) - filled, where)
        return tally

    def identity(self, pattern: Document) -> Hashable:
        return None  # a load has no set-up

    def check_size(self, entry: Document, key: str, true: int, where: str) -> None:
        self.faults.check_total(entry, key, [Fraction(true, MILLION**3)], where)

    def compartment(self, entry: Any, where: str, room: int) -> tuple[Zone, list[Box]]:
        own = as_object(entry, where, "group", "x", "length", "items")
        delivery, group = look_up(own["group"], self.groups, "group", where)
        start, length = _place(own, "x", where), _side(own, "length", where)
        boxes = self.boxes(entries_of(own, "items", f"{where}: "), group.name)
        if not boxes and self.faults.complete:
            self.faults.append(f"{where} holds no item")
        if start < 0 or start + length > room:
            self.faults.append(f"{where} reaches outside the container")
        said = f"{where} is {decimal(length)} long,"
        if length < millionths(group.min_length):
            self.faults.append(f"{said} under min_length of {group.min_length}")
        if group.max_length is not None and length > millionths(group.max_length):
            self.faults.append(f"{said} over max_length of {group.max_length}")
        for box in boxes:
            spare = start + length - box.corner[0] - box.sides[0]
            if box.corner[0] < start or spare < 0:
                self.faults.append(f"{box.where} reaches outside {where}")
            elif spare < millionths(group.loss):
                self.faults.append(f"{box.where} reaches into the divider of {group.loss}")
        return Zone(start, start + length, delivery, where), boxes

    def boxes(self, entries: list[tuple[Any, str]], group: str | None) -> list[Box]:
        boxes = []
        for entry, where in entries:
            with self.faults.reading():
                own = as_object(entry, where, "name", *_AXES, *_SIDES)
                item = look_up(own["name"], self.items, "item", where)
                corner = tuple(_place(own, key, where) for key in _AXES)
                sides = tuple(_side(own, key, where) for key in _SIDES)
                boxes.append(Box(corner, sides, item, where))
                if fault := _wrong_way(item, sides):
                    self.faults.append(f"{where}: item {shown(item.name)} {fault}")
                if item.group != group:
                    home = "is free" if item.group is None else f"is of group {shown(item.group)}"
                    lies = f"in one of group {shown(group)}" if group else "in none"
                    self.faults.append(
                        f"{where}: item {shown(item.name)} {home}, but of the compartments it "
                        f"lies {lies}"
                    )
        return boxes

    def check_zones(self, zones: list[Zone], free: list[Box]) -> None:
        """Check zones that are in order from the front wall."""
        for first, second in pairwise(zones):
            if second.start < first.end:
                self.faults.append(f"{first.where} and {second.where} overlap")
            elif first.delivery < second.delivery:
                self.faults.append(
                    f"{first.where} is delivered before {second.where}, which is nearer the door"
                )
        starts = np.array([zone.start for zone in zones], np.int64)
        for box in free if zones else ():
            before = int(np.searchsorted(starts, box.corner[0] + box.sides[0]))
            if before and zones[before - 1].end > box.corner[0]:
                self.faults.append(
                    f"{box.where} is free, but reaches into {zones[before - 1].where}"
                )

    def check_contacts(self, boxes: list[Box], support: float) -> None:
        borne, overlaps = [0] * len(boxes), 0
        for lower, upper, (along, across, up) in _contacts(boxes):
            if up:
                self.faults.append(f"{boxes[lower].where} and {boxes[upper].where} overlap")
                if (overlaps := overlaps + 1) == _MOST_OVERLAPS:
                    return
                continue
            borne[upper] += along * across
            if not boxes[lower].item.stackable:
                under = f"{boxes[lower].where}, which is not stackable"
                self.faults.append(f"{boxes[upper].where} rests on {under}")
        least = Fraction(str(support))
        for box, area in zip(boxes, borne, strict=True) if self.faults.complete else ():
            base = box.sides[0] * box.sides[1]
            if box.corner[2] > 0 and area * least.denominator < base * least.numerator:
                share = f"{area * 1000 // base / 10:g}% of its base"
                self.faults.append(f"{box.where} rests on {share}, under the support of {support}")

    def check_weight(
        self, boxes: list[Box], most: float | None, pattern: Document, where: str
    ) -> None:
        weights = [millionths(box.item.weight) for box in boxes]
        if (total := sum(weights)) and most is not None and total > millionths(most):
            self.faults.append(
                f"{where}the boxes weigh {decimal(total)}, over max_weight of {most}"
            )
        self.faults.check_total(pattern, "weight", [Fraction(total, MILLION)], where)
        if total and (centre := pattern.get("centre_of_gravity")) is not None:
            key = f"{where}centre_of_gravity"
            stated = dict(zip(_AXES, fields.sequence(centre, key, 3), strict=False))
            for axis, name in enumerate(_AXES):
                middles = (2 * box.corner[axis] + box.sides[axis] for box in boxes)
                moment = sum(map(prod, zip(weights, middles, strict=True)))
                true = Fraction(moment, 2 * total * MILLION)
                self.faults.check_total(stated, name, [true], f"{key}: ")


def _wrong_way(item: Any, placed: tuple[int, ...]) -> str:
    """Return what is wrong with the sides that an item is placed with, if anything."""
    own = _sides_of(item)
    if sorted(own) != sorted(placed):
        return f"is {' × '.join(map(decimal, own))}, not {' × '.join(map(decimal, placed))}"
    ups = [place for place in map(_SIDES.index, item.up) if own[place] == placed[2]]
    if not ups:
        return f"lies on its side, but only its {' or '.join(item.up)} may point up"
    if not item.rotate and all(own[:up] + own[up + 1 :] != placed[:2] for up in ups):
        return "is turned, but may not rotate"
    return ""


def _contacts(boxes: list[Box]) -> Iterator[tuple[int, int, list[int]]]:
    """Yield each lower and upper box that overlap or rest on each other, and the lengths shared.

    It sweeps along the axis on which the fewest pairs meet.
    """
    low = np.array([box.corner for box in boxes], np.int64).reshape(-1, 3)
    high = low + np.array([box.sides for box in boxes], np.int64).reshape(-1, 3)
    orders = [np.argsort(low[:, axis], kind="stable") for axis in range(3)]
    # For each box in such an order, the end of those that start before it ends.
    reaches = [
        np.searchsorted(low[order, axis], high[order, axis] + (axis == 2))
        for axis, order in enumerate(orders)
    ]
    order, ends = min(zip(orders, reaches, strict=True), key=lambda pair: pair[1].sum())
    for start in range(0, len(boxes), _ROWS_AT_ONCE):
        own = order[start : start + _ROWS_AT_ONCE]
        later = order[start : ends[start : start + _ROWS_AT_ONCE].max()]
        x, y, z = (
            np.minimum(high[own, axis, None], high[later, axis])
            - np.maximum(low[own, axis, None], low[later, axis])
            for axis in range(3)
        )
        at = np.nonzero(np.triu((x > 0) & (y > 0) & (z >= 0), 1))
        rows = np.column_stack([own[at[0]], later[at[1]], x[at], y[at], z[at]]).tolist()
        for first, second, *shared in rows:
            is_lower = boxes[first].corner[2] <= boxes[second].corner[2]
            yield (first, second, shared) if is_lower else (second, first, shared)


def _place(entry: Document, key: str, where: str) -> int:
    return millionths(fields.number(entry[key], f"{where}: {key}", -MAX_WIDTH, MAX_WIDTH))


def _side(entry: Document, key: str, where: str) -> int:
    return millionths(fields.width(entry[key], f"{where}: {key}"))


def _sides_of(record: Any) -> tuple[int, ...]:
    return millionths(record.length), millionths(record.width), millionths(record.height)
