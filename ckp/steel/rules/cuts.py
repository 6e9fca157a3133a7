"""What the slitter and the mill allow in one pattern, and what becomes of its leftover."""

import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ckp.base.fields import from_micro, to_micro
from ckp.base.grid import FREE, NO_LIMIT, Grid, Ints
from ckp.steel.input.plant import Plant, trim_share


class CutRules(NamedTuple):
    """What the slitter and the mill allow in one pattern. Widths are in millionths.

    There are n - 1 cuts between n neighbours. So every strip and intermediate coil is taken to be
    one `kerf` wider than it is, and so is the room that holds them.

    The searches and the bounds ask these methods, and restate no rule. The annealer has them
    compiled in kernels/slitting/rules.pxd, and the checker states them anew on purpose.
    """

    narrowest: int  # intermediate coil
    widest: int
    loss: int
    max_strips: int
    max_pieces: int
    kerf: int

    @classmethod
    def of(cls, plant: Plant) -> "CutRules":
        kerf, loss = to_micro(plant.kerf), to_micro(plant.intermediate_loss)
        narrowest, widest = (to_micro(end) + kerf for end in (plant.mill_min, plant.mill_max))
        knives = plant.max_strips or NO_LIMIT, plant.max_pieces or NO_LIMIT
        return cls(narrowest, widest, loss, *knives, kerf)

    def intermediate_width(self, content: int) -> int:
        """Return the width, with loss and padding, that holds strips so wide in all."""
        return max(content + self.loss, self.narrowest)

    def most_content(self, rooms: Ints | int = NO_LIMIT) -> Ints:
        """Return the most width of strips in an intermediate coil within each room, or 0."""
        inside = np.minimum(rooms, self.widest) - self.loss
        return np.where(np.greater_equal(rooms, self.narrowest), inside, 0)

    def strips_in_intermediate(self, widths: Ints | int) -> Ints:
        """Return the most strips in one intermediate coil, if none is narrower than this."""
        strips: Ints = np.minimum(self.most_content() // widths, self.max_strips)
        return strips

    def fewest_intermediates(self, widths: Sequence[int], counts: Sequence[int]) -> int:
        """Return a lower bound on the intermediate coils for these strips, which must each fit."""
        content, inside = sum(map(operator.mul, widths, counts)), int(self.most_content())
        most = int(self.strips_in_intermediate(min(widths)))
        return max(-(-content // inside), -(-sum(counts) // most))

    def most_free_strips(self, rooms: Ints, width: int) -> Ints:
        """Return the most strips of one width that the first cut gives from each room."""
        return np.minimum(rooms // width, self.max_pieces)

    def most_rolled_strips(self, rooms: Ints, width: int) -> Ints:
        """Return the most rolled strips of one width that each room gives."""
        narrowest, full = self.intermediate_width(width), int(self.strips_in_intermediate(width))
        best = np.zeros_like(rooms)
        if full < 1:
            return best
        # Every intermediate coil starts at its narrowest. One more strip then costs less than a
        # whole width, if the coil is padded, and each later one a whole width.
        first = min((narrowest - self.loss) // width, full)
        step = max((first + 1) * width + self.loss - narrowest, 1)
        for coils in range(1, min(rooms.max(initial=0) // narrowest, self.max_pieces) + 1):
            spare = rooms - coils * narrowest
            grown = np.minimum(coils, spare // step) * (first < full)
            later = np.minimum((spare - grown * step) // width, grown * (full - first - 1))
            best = np.maximum(best, (coils * first + grown + later) * (spare >= 0))
        return best

    def knapsack(self, room: int, widths: Ints, groups: Ints) -> Grid:
        """Return a coil as a knapsack without values. `groups` has each strip's, or FREE."""
        count = int(groups.max(initial=FREE)) + 1
        added = [self.loss, self.narrowest] if count else []
        step = int(np.gcd.reduce([*widths.tolist(), *added]))
        items = np.column_stack([widths // step, np.full(len(widths), NO_LIMIT), groups])
        group = [*(w // step for w in (*added, min(self.widest, room))), 1, self.max_strips]
        return Grid(
            room // step,
            self.max_pieces,
            items.astype(np.int64),
            np.array([group] * count, dtype=np.int64).reshape(-1, 5),
            np.zeros(len(widths)),
            np.zeros(count),
        )


def most_trim(plant: Plant, widths: Ints) -> Ints:
    """Return the most leftover width that coils of these widths may scrap."""
    if not isinstance(plant.max_trim, str):
        most = NO_LIMIT if plant.max_trim is None else to_micro(plant.max_trim)
        return np.full_like(widths, most)
    share = trim_share(plant.max_trim)
    return widths * share.numerator // share.denominator


def kept_width(leftover: float, plant: Plant) -> float:
    """Return what goes back to stock of a leftover, after the cut that parts it, or 0."""
    if plant.min_leftover is None:
        return 0
    kept = to_micro(leftover) - to_micro(plant.kerf)
    return from_micro(kept) if kept >= to_micro(plant.min_leftover) else 0
