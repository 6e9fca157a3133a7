"""The same items in other compartments: fewer of them, or with less padding."""

import functools
import itertools
import math
from collections import Counter

from ckp.base.answer import Piece
from ckp.base.grid import FREE, Grid
from ckp.base.work import charge
from ckp.widths import effort

Counts = tuple[int, ...]
# Padding is minimised by trying every part of a group's items, if they are no more than this.
MOST_PARTS = 300


def merged(grid: Grid, pieces: list[Piece]) -> list[Piece]:
    """Return the same items, after every two compartments that fit in one have been joined."""
    while pair := _mergeable(grid, pieces):
        first, second = (pieces[place] for place in pair)
        times = first.repeat // 2 if pair[0] == pair[1] else min(first.repeat, second.repeat)
        contents = Counter(dict(first.contents)) + Counter(dict(second.contents))
        left = [p._replace(repeat=p.repeat - times * pair.count(k)) for k, p in enumerate(pieces)]
        pieces = [piece for piece in left if piece.repeat]
        pieces.append(Piece(first.group, times, tuple(sorted(contents.items()))))
    return pieces


def _mergeable(grid: Grid, pieces: list[Piece]) -> tuple[int, int] | None:
    for i, j in itertools.combinations_with_replacement(range(len(pieces)), 2):
        group, both = pieces[i].group, pieces[i].contents + pieces[j].contents
        if FREE != group == pieces[j].group and (i != j or pieces[i].repeat > 1):
            loss, _, max_width, _, max_items = grid.groups[group].tolist()
            width = loss + sum(count * int(grid.items[item, 0]) for item, count in both)
            if width <= max_width and sum(count for _, count in both) <= max_items:
                return i, j
    return None


def least_padded(grid: Grid, pieces: list[Piece]) -> list[Piece] | None:
    """Return the same items in as many compartments, with the least padding.

    None if that is too hard.
    """
    arranged = [piece for piece in pieces if piece.group == FREE]
    for group in sorted({piece.group for piece in pieces} - {FREE}):
        if (own := _evened(grid, group, [p for p in pieces if p.group == group])) is None:
            return None
        arranged += own
    return arranged


def _evened(grid: Grid, group: int, pieces: list[Piece]) -> list[Piece] | None:
    loss, min_width, max_width, _, max_items = grid.groups[group].tolist()
    sizes = [loss + sum(n * int(grid.items[i, 0]) for i, n in p.contents) for p in pieces]
    if min(sizes) >= min_width or max(sizes) <= min_width:
        return pieces  # they take only what their items need, or only what their number does
    held: Counter[int] = Counter()
    for _, repeat, contents in pieces:
        held.update({item: repeat * count for item, count in contents})
    if math.prod(count + 1 for count in held.values()) > MOST_PARTS:
        return None
    items = sorted(held)
    widths = grid.items[items, 0].tolist()

    @functools.cache
    def narrowest(left: Counts, number: int) -> tuple[float, tuple[Counts, ...]]:
        if not number:
            return math.inf if any(left) else 0, ()
        best: tuple[float, tuple[Counts, ...]] = math.inf, ()
        charge(effort.ITEM * 2 * math.prod(count + 1 for count in left))
        for part in itertools.product(*(range(count + 1) for count in left)):
            width = loss + sum(n * w for n, w in zip(part, widths, strict=True))
            if width <= max_width and 0 < sum(part) <= max_items:
                rest = tuple(count - n for count, n in zip(left, part, strict=True))
                others, parts = narrowest(rest, number - 1)
                best = min(best, (max(width, min_width) + others, (part, *parts)))
        return best

    _, parts = narrowest(tuple(held[item] for item in items), sum(p.repeat for p in pieces))
    return [
        Piece(group, 1, tuple((item, n) for item, n in zip(items, part, strict=True) if n))
        for part in parts
    ]
