"""Programs over listed patterns and real coils: the best lengths, or a small part's optimum."""

from collections.abc import Iterable

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats, Ints
from ckp.base.work import charge
from ckp.mip.model import Model
from ckp.mip.verdict import Verdict, decide
from ckp.steel import effort
from ckp.steel.knives import KnifeSetter
from ckp.steel.part import Flags, PlantPart
from ckp.steel.rules import SLACK, TOLERANCES
from ckp.steel.runs import CoilCut
from ckp.steel.working_solution import WorkingSolution, lots_of, refund, shape_of, solution_of

MOST_REFITTED = 4000
WORK_TO_REFIT = 0.2


class PatternProgram:
    """A column for each pattern on each of its kinds. Costs are in kg.

    Order rows are scaled by their least. Without partial runs, windows are as wide as the local
    search takes them. A program that is not `priced` pays for no coil.
    """

    def __init__(
        self,
        part: PlantPart,
        columns: Iterable[tuple[CoilCut, int]],
        windows: tuple[Floats, Floats],
        priced: bool,
    ) -> None:
        self._part, self._columns, self._priced = part, list(columns), priced
        self._low, self._high = windows
        self._shapes = {cut: shape_of(part, cut) for cut in {cut for cut, _ in self._columns}}
        self._setups: list[list[int]] = []
        self._start: Floats | None = None
        self._program = program = Model(TOLERANCES)
        charge(effort.COLUMN * len(self._columns))
        slack = 0 if part.partial else SLACK / 2
        program.add_rows(self._low / part.low * (1 - slack), self._high / part.low * (1 + slack))
        self._stock_rows = program.add_rows(*np.zeros((2, len(part.counts))))
        self._strip_rows = program.add_rows(*np.zeros((2, len(part.low))))

    def add_patterns(self, setup_cost: float = 0) -> None:
        """Must come before any other column."""
        part, program, whole = self._part, self._program, not self._part.partial
        count = len(self._columns) if setup_cost else 0
        links = program.add_rows(np.full(count, -np.inf), np.zeros(count))
        limits = np.array(
            [self._add_pattern(*column, links[p : p + 1]) for p, column in enumerate(self._columns)]
        )
        # The totals of coils and of strips are better things to branch on than single patterns.
        # Each has a finite limit, without which HiGHS can overrun its time by far.
        strips = np.ceil(self._high / part.strip_kg(slice(None), part.kg_per_mm.min()))
        coils = np.minimum(part.counts, strips.sum() if whole else np.inf)
        totals = np.append(self._stock_rows, self._strip_rows)[:, None]
        for row, most in zip(totals, np.append(coils, strips), strict=True):
            program.add_column(0, most, row, -np.ones(1), whole)
        if setup_cost:
            self._add_setups(links, limits, setup_cost / part.price)

    def _add_pattern(self, cut: CoilCut, kind: int, link: Ints) -> float:
        """Returns the most coils that it can run over."""
        part, shape = self._part, self._shapes[cut]
        kg = shape.strips * part.strip_kg(shape.orders, part.kg_per_mm[kind])
        spare = int(part.rooms[kind]) - shape.width
        cost = part.costs[kind] + shape.rolling - refund(part, spare, part.refunds[kind])
        most = float(min(part.counts[kind], (self._high[shape.orders] / kg).min() * (1 + SLACK)))
        most = most if part.partial else most // 1
        rows = [shape.orders, self._strip_rows[shape.orders], self._stock_rows[[kind]], link]
        entries = [kg / part.low[shape.orders], shape.strips, np.ones(1 + len(link))]
        self._program.add_column(
            self._priced * cost / part.price,
            most,
            np.concatenate(rows),
            np.concatenate(entries),
            whole=not part.partial,
        )
        return most

    def _add_setups(self, links: Ints, limits: Floats, cost: float) -> None:
        """A pattern runs only with its set-up, and each order that is wanted needs some set-up."""
        part, setter = self._part, KnifeSetter(self._part.orders, self._part.plant)
        setups: dict[object, list[int]] = {}
        for place, (cut, kind) in enumerate(self._columns):
            knives = setter.first_cut(setter.pieces(cut)[2], int(part.rooms[kind]))
            setups.setdefault((cut.thickness, knives), []).append(place)
        self._setups = list(setups.values())
        wanted = (self._low > 0).astype(np.float64)
        covers = self._program.add_rows(wanted, np.full(len(wanted), np.inf))
        for users in self._setups:
            orders = list({order for p in users for order in self._columns[p][0].strip_counts()})
            rows = np.append(links[users], covers[orders])
            entries = np.append(-limits[users], np.ones(len(orders)))
            self._program.add_column(cost, 1, rows, entries, whole=True)

    def add_shortages(self, orders: Flags, costs: Floats) -> None:
        """Let these orders go short, at a cost for all of an order's least."""
        for order in np.flatnonzero(orders)[:, None]:
            self._program.add_column(costs[order[0]], 1, order, np.ones(1))

    def start_from(self, solution: WorkingSolution) -> None:
        """Hand a program with no shortages a plan to beat, if it has columns for its strips."""
        part = self._part
        places: dict[object, int] = {}
        for place, (cut, kind) in enumerate(self._columns):
            places[cut, kind] = places[frozenset(cut.strip_counts().items()), kind] = place
        lengths, coils = np.zeros(len(self._columns)), np.zeros(len(part.counts))
        strips = np.zeros(len(part.low))
        for cut, kind, length in lots_of(part, solution):
            counts = cut.strip_counts()
            column = places.get((cut, kind), places.get((frozenset(counts.items()), kind)))
            if column is None:
                return
            lengths[column] += length
            coils[kind] += length
            strips[list(counts)] += length * np.array(list(counts.values()))
        setups = [lengths[users].any() for users in self._setups]
        self._start = np.concatenate([lengths, coils, strips, setups])

    def solve(self, budget: Budget) -> tuple[Verdict, WorkingSolution | None]:
        verdict = decide(self._program, budget, start=self._start)
        if verdict.values is None:
            return verdict, None
        lots = self._lots(verdict.values)
        if self._setups and self._part.partial and lots:
            # An integer program's lengths may miss an exact demand, where an LP's do not.
            windows = self._low, self._high
            exact = PatternProgram(self._part, [lot[:2] for lot in lots], windows, self._priced)
            exact.add_patterns()
            return verdict, exact.solve(budget)[1] or solution_of(lots)
        return verdict, solution_of(lots)

    def _lots(self, values: Floats) -> list[tuple[CoilCut, int, float]]:
        lengths = values if self._part.partial else np.rint(values)
        lots = zip(self._columns, lengths.tolist(), strict=False)
        # Within its tolerance, an integer program may run a pattern without its set-up.
        least = TOLERANCES.whole if self._setups else TOLERANCES.primal
        return [(*column, length) for column, length in lots if length > least]


def refitted(
    part: PlantPart,
    solution: WorkingSolution,
    windows: tuple[Floats, Floats],
    penalties: Floats,
    budget: Budget,
) -> WorkingSolution:
    """The solution's patterns at their best partial lengths, on any coils that they fit if few."""
    if not 0 < len(solution.lots) <= MOST_REFITTED:
        return solution
    columns = dict.fromkeys((cut, kind) for cut, kind, _ in lots_of(part, solution))
    cuts = dict.fromkeys(cut for cut, _ in columns)
    if len(cuts) * len(part.rooms) <= MOST_REFITTED:
        thicknesses = part.thicknesses[part.gauges]
        for cut in cuts:
            fits = (thicknesses == cut.thickness) & (part.rooms >= shape_of(part, cut).width)
            columns |= dict.fromkeys((cut, kind) for kind in np.flatnonzero(fits).tolist())
    model = PatternProgram(part, columns, windows, priced=True)
    model.add_patterns()
    model.add_shortages(windows[0] > 0, penalties * part.low)
    return model.solve(budget.part(work=WORK_TO_REFIT))[1] or solution
