"""The sequence of cuts that frees a sheet's pieces."""

from collections.abc import Iterator
from dataclasses import dataclass

from ckp.base.fields import from_micro
from ckp.base.grid import Frame
from ckp.rectangles.tree import JOIN_Y, Tree

# By the axis that a cut parts.
_ALONG = ("width", "length")


@dataclass(frozen=True)
class Cut:
    """One cut of the saw, which takes a part off the side that is nearest to the sheet's corner.

    Attributes:
        stage: Its stage. One beyond the last allowed only trims a piece.
        along: The side of the sheet that it runs along: "length" or "width".
        x, y: Where it starts, on the edge of that part. The kerf lies beyond the edge.
        span: How long it is.
        fence: The size of that part, across the cut.
    """

    stage: int
    along: str
    x: float
    y: float
    span: float
    fence: float


def cuts_of(
    tree: Tree, frame: Frame, axis: int, trim: int, kerf: int, widened: bool = False
) -> Iterator[Cut]:
    """Yield the cuts of a trimmed sheet. A rectangle is cut up before any of its parts is.

    The first stage parts the `axis`. If the last strip is `widened`, it takes all that is left.
    """
    rows, ends = tree.tolist(), _ends(tree)
    waiting = [(0, [trim, trim], [frame.length, frame.width], axis, 1)] * bool(rows)
    while waiting:
        node, corner, cell, axis, stage = waiting.pop()
        parts, later, left = list(_parts(rows, ends, node, axis)), [], cell[axis]
        for part in parts:
            code, *size = rows[part]
            own = list(cell)
            own[axis] = left if widened and stage == 1 and part == parts[-1] else size[axis]
            if JOIN_Y <= code < 0 or own != size:
                later.append((part, corner, own, 1 - axis, stage + 1))
            corner, left = list(corner), left - own[axis]
            corner[axis] += own[axis]
            if left:
                x, y = corner[0] - kerf * (axis == 0), corner[1] - kerf * axis
                sizes = map(from_micro, (x, y, cell[1 - axis] - kerf, own[axis] - kerf))
                yield Cut(stage, _ALONG[axis], *sizes)
        waiting += reversed(later)


def _ends(tree: Tree) -> list[int]:
    """Return for each row the first one after its subtree."""
    codes = tree[:, 0].tolist()
    ends = list(range(1, len(codes) + 1))
    for row in reversed(range(len(codes))):
        if codes[row] < 0:
            ends[row] = ends[row + 1] if codes[row] < JOIN_Y else ends[ends[row + 1]]
    return ends


def _parts(rows: list[list[int]], ends: list[int], node: int, axis: int) -> Iterator[int]:
    """Yield the subtrees that lie side by side along the axis."""
    row = node
    while row < ends[node]:
        if rows[row][0] == ~axis:
            row += 1
        else:
            yield row
            row = ends[row]
