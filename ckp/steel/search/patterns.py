"""Programs over listed patterns and real coils: the best lengths, or a small part's optimum."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ckp.base.grid import Floats
from ckp.steel.knives import KnifeSetter
from ckp.steel.part import Flags, Part
from ckp.steel.rules import SLACK
from ckp.steel.runs import Cut, Strips
from ckp.steel.search.draft import Draft, Shape, drafted, lots_of, refund, shape_of
from ckp.steel.search.program import FEASIBLE, Program

MOST_COLUMNS = 6000


class TooManyPatterns(Exception):
    """A listing has grown past MOST_COLUMNS."""


def all_patterns(part: Part, high: Floats) -> list[tuple[Cut, int]] | None:
    """Every pattern with every kind that it fits, or None if they are too many."""
    columns: list[tuple[Cut, int]] = []
    try:
        for kind in range(len(part.rooms)):
            columns += [(cut, kind) for cut in _cuts(part, kind, high, MOST_COLUMNS - len(columns))]
    except TooManyPatterns:
        return None
    return columns


def _cuts(part: Part, kind: int, high: Floats, most: int) -> Iterator[Cut]:
    gauge, room = int(part.gauges[kind]), int(part.rooms[kind])
    span = slice(*part.reach[gauge].tolist())
    allowed = part.most_strips(span, part.bands[kind]) * (high[span] > 0)
    caps = {span.start + i: cap for i, cap in enumerate(allowed.tolist()) if cap}
    thickness = int(part.thicknesses[gauge])
    pieces: list[tuple[Strips, int]]
    pieces = [(((o, 1),), int(part.widths[o])) for o in caps if part.walls[o] == thickness]
    free = len(pieces)
    for wall in sorted({int(part.walls[order]) for order in caps} - {thickness}):
        singles = [(((o, 1),), int(part.widths[o])) for o in caps if part.walls[o] == wall]
        inside = min(part.widest, room) - part.loss
        for chosen, content in _multisets(singles, caps, inside, part.max_strips, most):
            strips = tuple((singles[i][0][0][0], count) for i, count in chosen)
            pieces.append((strips, max(content + part.loss, part.narrowest)))
        if len(pieces) > most:
            raise TooManyPatterns
    for chosen, _ in _multisets(pieces, caps, room, part.max_pieces, most):
        intermediates = [pieces[i][0] for i, count in chosen if i >= free for _ in range(count)]
        strips = tuple((pieces[i][0][0][0], count) for i, count in chosen if i < free)
        yield Cut(thickness, tuple(sorted(intermediates)), strips)


def _multisets(
    pieces: Sequence[tuple[Strips, int]], caps: dict[int, int], room: int, size: int, most: int
) -> list[tuple[Strips, int]]:
    """Each choice of 1 to `size` pieces within the room and the caps: its counts and its width."""
    found: list[tuple[Strips, int, int, dict[int, int]]] = [((), 0, 0, {})]
    work = 0
    for index, (strips, width) in enumerate(pieces):
        work += len(found)
        for chosen, used, taken, made in [each for each in found if each[1] + width <= room]:
            times = min((caps[order] - made.get(order, 0)) // n for order, n in strips)
            for count in range(1, min(times, (room - used) // width, size - taken) + 1):
                more = made | {order: made.get(order, 0) + count * n for order, n in strips}
                found.append(((*chosen, (index, count)), used + count * width, taken + count, more))
            work += 10
            if len(found) > most or work > 100 * MOST_COLUMNS:
                raise TooManyPatterns
    return [(chosen, used) for chosen, used, _, _ in found[1:]]


class PatternProgram:
    """A column for each pattern on each of its kinds. Costs are in kg.

    Order rows are scaled by their least. Without partial runs, windows are as wide as the rules
    allow, so that the program leaves out no valid plan.
    """

    def __init__(
        self,
        part: Part,
        columns: Iterable[tuple[Cut, int]],
        low: Floats,
        high: Floats,
        left: Callable[[], float],
    ) -> None:
        self.part, self.program, self.columns = part, Program(left), list(columns)
        slack = 0 if part.partial else SLACK / 2
        self.order_rows = self.program.add_rows(
            low / part.low * (1 - slack), high / part.low * (1 + slack)
        )
        self._stock_rows = self.program.add_rows(np.zeros(len(part.counts)), part.counts)
        self._shapes = {cut: shape_of(part, cut) for cut in {cut for cut, _ in self.columns}}
        self._high = high

    def add_patterns(self, priced: bool, setup_cost: float = 0) -> None:
        """Must come before any other column. A program that is not `priced` pays for no coil."""
        part, program = self.part, self.program
        links = program.add_rows(*np.tile([[-np.inf], [0.0]], len(self.columns) * bool(setup_cost)))
        setter = KnifeSetter(part.orders, part.plant)
        setups: dict[object, list[tuple[int, float, Shape]]] = {}
        for place, (cut, kind) in enumerate(self.columns):
            shape = self._shapes[cut]
            kg = shape.strips * part.strip_kg(shape.orders, part.bands[kind])
            spare = int(part.rooms[kind]) - shape.width
            cost = part.costs[kind] + shape.rolling - refund(part, spare, part.refunds[kind])
            most = min(part.counts[kind], (self._high[shape.orders] / kg).min() * (1 + SLACK))
            most = most if part.partial else math.floor(most)
            rows = np.concatenate(
                [shape.orders, [self._stock_rows[kind]], links[place : place + 1]]
            )
            entries = np.append(kg / part.low[shape.orders], [1, 1][: len(rows) - len(kg)])
            program.add_column(priced * cost / part.price, most, rows, entries, not part.partial)
            if setup_cost:
                knives = setter.first_cut(setter.pieces(cut)[2], int(part.rooms[kind]))
                setups.setdefault((cut.thickness, knives), []).append((links[place], most, shape))
        if setup_cost:
            self._add_setups(setups.values(), setup_cost / part.price)

    def _add_setups(self, setups: Iterable[list[tuple[int, float, Shape]]], cost: float) -> None:
        """A pattern runs only with its set-up, and each order that is wanted needs some set-up."""
        wanted = (self._high > 0).astype(np.float64)
        covers = self.program.add_rows(wanted, np.full(len(wanted), np.inf))
        for users in setups:
            orders = np.unique(np.concatenate([shape.orders for _, _, shape in users]))
            rows = np.append([row for row, _, _ in users], covers[orders])
            entries = np.append([-most for _, most, _ in users], np.ones(len(orders)))
            self.program.add_column(cost, 1, rows, entries, whole=True)

    def add_shortages(self, orders: Flags, costs: Floats, whole: bool = False) -> None:
        """Let these orders go short, at a cost for all of an order's least."""
        for order in np.flatnonzero(orders)[:, None]:
            self.program.add_column(costs[order[0]], 1, order, np.ones(1), whole)

    def draft(self) -> Draft | None:
        values = self.program.values()
        if values is None:
            return None
        lengths = values if self.part.partial else np.rint(values)
        lots = zip(self.columns, lengths.tolist(), strict=False)
        return drafted((cut, kind, length) for (cut, kind), length in lots if length > FEASIBLE)


def refitted(
    part: Part,
    draft: Draft,
    windows: tuple[Floats, Floats],
    penalties: Floats,
    left: Callable[[], float],
) -> Draft:
    """The draft's patterns at their best partial lengths, on any coils that they fit if few."""
    columns = dict.fromkeys((cut, kind) for cut, kind, _ in lots_of(part, draft))
    cuts = dict.fromkeys(cut for cut, _ in columns)
    if not 0 < len(columns) <= MOST_COLUMNS:
        return draft
    if len(cuts) * len(part.rooms) <= MOST_COLUMNS:
        thicknesses = part.thicknesses[part.gauges]
        for cut in cuts:
            fits = (thicknesses == cut.thickness) & (part.rooms >= shape_of(part, cut).width)
            columns |= dict.fromkeys((cut, kind) for kind in np.flatnonzero(fits).tolist())
    model = PatternProgram(part, columns, *windows, left)
    model.add_patterns(priced=True)
    model.add_shortages(windows[0] > 0, penalties * part.low)
    model.program.solve(1)
    return model.draft() or draft
