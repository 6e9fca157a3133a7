"""The stock that a plan leaves, as coils that the next plan can take."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import TypeVar

from ckp.base.limits import MAX_NAME
from ckp.steel.input.done import OPEN, DoneRow
from ckp.steel.input.model import LEAST_KG, Coil
from ckp.steel.results.plan import CoilResult, SlitPattern, SlittingPlan
from ckp.steel.rules.cuts import kept_width
from ckp.steel.rules.tolerances import SLACK

# The room that a long name leaves for what is added to it.
_STEM = MAX_NAME - 30
Record = TypeVar("Record")


def in_coils(length: float) -> float:
    """Return a sum of lengths, as a whole number if only rounding keeps it from being one."""
    return round(length) if math.isclose(length, round(length), rel_tol=SLACK) else length


def put_backs(patterns: Sequence[SlitPattern], done: Mapping[str, float]) -> int:
    """Return how often a coil has steel left after a run, and the next run is on another."""
    taken, count = dict(done), 0
    for pattern, following in zip_longest(patterns, patterns[1:]):
        taken[pattern.coil] = length = taken.get(pattern.coil, 0) + pattern.coils
        if pattern.coils % 1 and in_coils(length) % 1:
            count += following is None or following.coil != pattern.coil
    return count


def remaining_by_origin(plan: SlittingPlan) -> list[tuple[str, Coil]]:
    """Return each coil that remains, with the name of the one that it is, or is cut from."""
    names = {coil.name for coil in plan.coils}
    stock = []
    for coil in plan.coils:
        finished = coil.done and in_coils(coil.done)
        rest = coil.returned_kg if coil.used else -finished % 1 * coil.kg
        left = coil.count - coil.used - (math.floor if coil.used else math.ceil)(finished)
        if left > 0:
            stock.append((coil.name, _like(coil, coil.name, coil.width, coil.kg, left)))
        if rest >= LEAST_KG and left >= 0:
            name = _new_name(coil.name, "rest", names)
            stock.append((coil.name, _like(coil, name, coil.width, rest, 1)))
    return stock + leftovers_by_origin(plan, plan.done_rows)


def leftovers_by_origin(plan: SlittingPlan, rows: Sequence[DoneRow] = ()) -> list[tuple[str, Coil]]:
    """Return the usable leftovers with their coils' names, priced as the plan was credited.

    Those of the `rows` of done work are among them, unless the sheet has booked that.
    """
    rows = [row for row in rows if row.leftover and row.state == OPEN]
    if plan.plant.min_leftover is None and not rows:
        return []
    coils = {coil.name: coil for coil in plan.coils}
    names, share = set(coils), plan.plant.leftover_share
    done = {name: coil.done for name, coil in coils.items()}
    counts: Counter[tuple[str, float, float]] = Counter()
    for row in rows:
        for length, count in _lengths(0, row.count):
            counts[
                row.name, row.leftover, length * row.kg / row.count * row.leftover / row.width
            ] += count
    for pattern in plan.patterns:
        coil = coils[pattern.coil]
        if width := kept_width(pattern.leftover, plan.plant):
            for length, count in _lengths(done[coil.name], pattern.coils):
                length, count = length / pattern.parts, count * pattern.parts
                kg = length * coil.kg * width / coil.width
                counts[coil.name, width, kg] += count
        done[coil.name] += pattern.coils
    return [
        (name, _like(coils[name], _new_name(name, "leftover", names), width, kg, count, share))
        for (name, width, kg), count in counts.items()
        if kg >= LEAST_KG
    ]


def _lengths(start: float, length: float) -> Iterator[tuple[float, int]]:
    """Yield the lengths and counts of a run that begins `start` coils into a row, coil by coil."""
    first = min(length, max(0, math.ceil(start - SLACK) - start))
    whole = math.floor(length - first + SLACK)
    for piece, count in ((first, 1), (1, whole), (length - first - whole, 1)):
        if piece > SLACK and count:
            yield piece, count


def _new_name(name: str, kind: str, taken: set[str]) -> str:
    new, number = f"{name[:_STEM]} {kind}", 1
    while new in taken:
        number += 1
        new = f"{name[:_STEM]} {kind} {number}"
    taken.add(new)
    return new


def _like(
    coil: CoilResult, name: str, width: float, kg: float, count: int, share: float = 1
) -> Coil:
    return unchecked(
        Coil,
        name=name,
        width=width,
        thickness=coil.thickness,
        grade=coil.grade,
        kg=kg if kg == coil.kg else round(kg, 6),
        count=count,
        cost_per_kg=coil.cost_per_kg * share,
        received=coil.received,
    )


def unchecked(kind: type[Record], /, **values: object) -> Record:
    """Return a frozen dataclass of checked values. Its constructor is too slow for long lists."""
    record = object.__new__(kind)
    object.__setattr__(record, "__dict__", values)
    return record
