"""Between plans of one cost, the one that takes counted stock off the shelf, and offcuts first.

An offcut is counted stock that is narrower than other stock of its material. Pieces move onto
spare offcuts, and from unlimited stock onto any that is counted, by first fit, widest first: all
of a pattern's, or as many as fit if that costs nothing.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice

from ckp.base.answer import Piece
from ckp.base.grid import FREE
from ckp.jobs.geometry import JobGeometry, stock_index
from ckp.planning.problem import Column, CuttingProblem, Repeats, joined
from ckp.planning.tolerances import SAME_COST
from ckp.widths.job import Job
from ckp.widths.stock import WidthStock, keeps_to_max_waste, width_stock
from ckp.widths.translate import polished

# The patterns and offcuts that are looked at in all, which keeps this short beside any search.
MOST_TRIES = 40_000
MOST_PIECES = 100  # of a pattern
FRESH_TRIED = 3  # unused offcuts, for a piece


def with_offcuts_first(
    geometry: JobGeometry[Job], problem: CuttingProblem, plan: Repeats, fewest: bool
) -> Repeats:
    """Return a plan that costs no more and, if the `fewest` are wanted, has no more patterns."""
    job, widest = geometry.job, dict[str | None, float]()
    for stock in job.stock:
        widest[stock.material] = max(stock.width, widest.get(stock.material, 0))
    counted = [place for place, stock in enumerate(job.stock) if stock.available]
    counted.sort(key=lambda place: job.stock[place].width)
    offcuts = [p for p in counted if job.stock[p].width < widest[job.stock[p].material]]
    if offcuts:
        plan = _moved_onto(job, problem, plan, fewest, offcuts, set(offcuts))
    if counted and any(stock.available is None for stock in job.stock):
        plan = geometry.onto_equal_stock(problem, plan, fewest)
        if others := [place for place in counted if place not in offcuts]:
            plan = _moved_onto(job, problem, plan, fewest, others, set(counted))
    return plan


def _moved_onto(
    job: Job,
    problem: CuttingProblem,
    plan: Repeats,
    fewest: bool,
    places: list[int],
    kept: set[int],
) -> Repeats:
    """Move pieces onto the stock at these `places`, from any that is not to be `kept`."""

    def cost(repeats: Repeats) -> float:
        return problem.cost(repeats) + job.setup_cost * len(repeats)

    most, tries = cost(plan) * (1 + SAME_COST), MOST_TRIES
    waiting = [column for column in plan if stock_index(problem, column) not in kept]
    waiting.sort(
        key=lambda column: -sum(map(width_stock(problem)[column.stock].taken, column.layout))
    )
    while waiting and tries > 0:
        column = waiting.pop()
        count = sum(p.repeat * sum(n for _, n in p.contents) for p in column.layout)
        if count > MOST_PIECES or column not in plan:
            continue
        left = (problem.ranges.high - problem.activity(plan))[problem.size :].tolist()
        stock = job.stock[stock_index(problem, column)]
        spare = {
            p: int(left[p]) for p in places if left[p] and job.stock[p].material == stock.material
        }
        tries -= len(plan) + count * (count + len(places) // 20)
        # Wider stock may take the place of several.
        several = int(max((job.stock[p].width for p in spare), default=0) // stock.width)
        tried = [1] + [several] * (1 < several <= min(plan[column], MOST_PIECES // max(count, 1)))
        for copies, moved in ((n, m) for n in tried for m in _moves(problem, column, spare, n)):
            tries -= 2 * len(plan)
            taken = problem.activity(moved)[problem.size :]
            times = min(
                plan[column] // copies, *(n // taken[p] for p, n in spare.items() if taken[p])
            )
            other = joined(plan | {column: plan[column] - times * copies}, _times(moved, times))
            other = {each: repeat for each, repeat in other.items() if repeat}
            other = other if job.min_leftover is None else polished(job, problem, other)
            if cost(other) <= most and not (fewest and len(other) > len(plan)):
                plan = other
                waiting.append(column)
                break
    return plan


def _times(plan: Repeats, times: float) -> Repeats:
    return {column: repeat * times for column, repeat in plan.items()}


def _moves(
    problem: CuttingProblem, column: Column, spare: dict[int, int], copies: int
) -> Iterator[Repeats]:
    """Yield what could replace `copies` of a pattern, on the narrowest stock or the widest."""
    kind = width_stock(problem)[column.stock]
    rooms = {place: width_stock(problem)[place].instance.capacity for place in spare}
    pieces = sorted([*_single_pieces(column)] * copies, key=kind.taken, reverse=True)
    for places in (list(spare), list(spare)[::-1]):
        left, kept = dict(spare), []
        filled: list[tuple[int, list[Piece]]] = []
        for piece in pieces:
            width = kind.taken(piece)
            fresh = islice((p for p in places if left[p] and rooms[p] >= width), FRESH_TRIED)
            for number, (place, held) in enumerate([*filled, *((p, []) for p in fresh)]):
                own = _translated(piece, kind, width_stock(problem)[place])
                if own and _fits(width_stock(problem)[place], [*held, own]):
                    held.append(own)
                    if number >= len(filled):
                        filled.append((place, held))
                        left[place] -= 1
                    break
            else:
                kept.append(piece)
        moved: Repeats = {problem.column(stock_index(problem, column), kept): 1} if kept else {}
        for place, held in filled:
            moved = joined(moved, {problem.column(place, held): 1})
        allowed = all(keeps_to_max_waste(problem, each) for each in moved)
        if filled and allowed and not (kept and copies > 1):
            yield moved


def _single_pieces(column: Column) -> Iterator[Piece]:
    for group, repeat, contents in column.layout:
        if group != FREE:
            yield from [Piece(group, 1, contents)] * repeat
            continue
        for item, count in contents:
            yield from [Piece(FREE, 1, ((item, 1),))] * (repeat * count)


def _translated(piece: Piece, kind: WidthStock, target: WidthStock) -> Piece | None:
    """Return the piece by the target's numbers of its items, if the target can give them."""
    contents = []
    for item, count in piece.contents:
        place = bisect_left(target.rows, row := kind.rows[item])
        if place == len(target.rows) or target.rows[place] != row:
            return None
        contents.append((place, count))
    return piece._replace(contents=tuple(contents))


def _fits(kind: WidthStock, pieces: list[Piece]) -> bool:
    """Return whether the pieces make a valid pattern. The test is exact."""
    grid, used = kind.instance._grid, 0
    for group, _, contents in pieces:
        width = sum(count * int(grid.items[item, 0]) for item, count in contents)
        if group != FREE:
            loss, least, most, pad, _ = grid.groups[group].tolist()
            width = max(width + loss, least * pad)
            if not least <= width <= most:
                return False
        used += width
    return used <= grid.capacity and len(pieces) <= (kind.instance.max_pieces or math.inf)
