"""Programs over listed patterns and real coils: the best lengths, or a small part's optimum."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ckp.base.grid import Floats, Ints
from ckp.steel.knives import KnifeSetter
from ckp.steel.part import Flags, Part
from ckp.steel.rules import SLACK
from ckp.steel.runs import Cut
from ckp.steel.search.draft import Draft, drafted, lots_of, refund, shape_of
from ckp.steel.search.program import FEASIBLE, Program

MOST_COLUMNS = 4000
SECONDS_TO_REFIT = 0.2


class PatternProgram:
    """A column for each pattern on each of its kinds. Costs are in kg.

    Order rows are scaled by their least. Without partial runs, windows are as wide as the local
    search takes them.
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
        self.program.add_rows(low / part.low * (1 - slack), high / part.low * (1 + slack))
        self._stock_rows = self.program.add_rows(*np.zeros((2, len(part.counts))))
        self._strip_rows = self.program.add_rows(*np.zeros((2, len(low))))
        self._shapes = {cut: shape_of(part, cut) for cut in {cut for cut, _ in self.columns}}
        self._high = high

    def add_patterns(self, priced: bool, setup_cost: float = 0) -> None:
        """Must come before any other column. A program that is not `priced` pays for no coil."""
        part, program, whole = self.part, self.program, not self.part.partial
        links = program.add_rows(*np.tile([[-np.inf], [0.0]], len(self.columns) * bool(setup_cost)))
        limits = []
        for place, (cut, kind) in enumerate(self.columns):
            link = links[place : place + 1]
            shape = self._shapes[cut]
            kg = shape.strips * part.strip_kg(shape.orders, part.bands[kind])
            spare = int(part.rooms[kind]) - shape.width
            cost = part.costs[kind] + shape.rolling - refund(part, spare, part.refunds[kind])
            most = min(part.counts[kind], (self._high[shape.orders] / kg).min() * (1 + SLACK))
            limits.append(math.floor(most) if whole else most)
            rows = [shape.orders, self._strip_rows[shape.orders], [self._stock_rows[kind], *link]]
            entries = [kg / part.low[shape.orders], shape.strips, np.ones(1 + len(link))]
            cost *= priced / part.price
            program.add_column(
                cost, limits[-1], np.concatenate(rows), np.concatenate(entries), whole
            )
        # The totals of coils and of strips are better things to branch on than single patterns.
        for row, count in zip(self._stock_rows[:, None], part.counts, strict=True):
            program.add_column(0, count, row, -np.ones(1), whole)
        for row in self._strip_rows[:, None]:
            program.add_column(0, np.inf, row, -np.ones(1), whole)
        if setup_cost:
            self._add_setups(links, np.array(limits), setup_cost / part.price)

    def _add_setups(self, links: Ints, limits: Floats, cost: float) -> None:
        """A pattern runs only with its set-up, and each order that is wanted needs some set-up."""
        part, setter = self.part, KnifeSetter(self.part.orders, self.part.plant)
        setups: dict[object, list[int]] = {}
        for place, (cut, kind) in enumerate(self.columns):
            knives = setter.first_cut(setter.pieces(cut)[2], int(part.rooms[kind]))
            setups.setdefault((cut.thickness, knives), []).append(place)
        wanted = (self._high > 0).astype(np.float64)
        covers = self.program.add_rows(wanted, np.full(len(wanted), np.inf))
        for users in setups.values():
            orders = list({order for p in users for order in self.columns[p][0].strip_counts()})
            rows = np.append(links[users], covers[orders])
            entries = np.append(-limits[users], np.ones(len(orders)))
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
    model.program.solve(SECONDS_TO_REFIT)
    return model.draft() or draft
