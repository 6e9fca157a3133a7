"""A program over listed patterns and real coils: a small part's optimum, or the best lengths."""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats, Ints
from ckp.base.work import charge
from ckp.mip.model import Model
from ckp.mip.verdict import Verdict, decide
from ckp.steel.input.runs import CoilCut, CutOnKind
from ckp.steel.part import effort
from ckp.steel.part.cut_summary import cost_on, setup_of, summary_of
from ckp.steel.part.plant_part import Flags, PlantPart
from ckp.steel.part.working_solution import Lot, OrderGoal, WorkingSolution, lots_of
from ckp.steel.rules.tolerances import SLACK, TOLERANCES


class LeastRuns(Enum):
    """What a program asks of the length of a lot, and of the steel of a set-up."""

    IGNORED = "nothing"
    IF_USED = "the least, or none at all"
    FORCED = "the least"


def setups_of(part: PlantPart, columns: Sequence[CutOnKind]) -> list[list[int]]:
    """Return the places of the columns that share each set-up."""
    setups: dict[object, list[int]] = {}
    for place, column in enumerate(columns):
        setups.setdefault(setup_of(part, *column), []).append(place)
    return list(setups.values())


def too_short(part: PlantPart, lots: Sequence[Lot]) -> Flags:
    """Return which lots are shorter than the least, or have a set-up that runs too little."""
    lengths = np.array([length for _, _, length in lots])
    short: Flags = lengths < part.least_length * (1 - SLACK / 2)
    if least := part.plant.min_run_kg:
        kg = lengths * part.kinds.kg[[kind for _, kind, _ in lots]]
        for users in setups_of(part, [lot[:2] for lot in lots]):
            short[users] = kg[users].sum() < least * (1 - SLACK / 2)
    return short


class PatternProgram:
    """A linear or integer program, with a column for each pattern on each of its kinds.

    Costs are in kg, and order rows are scaled by their sizes. Without partial runs, windows are as
    wide as the local search takes them. A program that is not `priced` pays for no coil, and aims
    at no target. `ranges` has the least and the most length of some columns.
    """

    def __init__(
        self,
        part: PlantPart,
        columns: Iterable[CutOnKind],
        goal: OrderGoal,
        least_runs: LeastRuns,
        *,
        priced: bool = True,
        setup_cost: float = 0,
        ranges: Mapping[CutOnKind, tuple[float, float]] | None = None,
    ) -> None:
        self._part, self._columns, self._goal, self._priced = part, list(columns), goal, priced
        self._summaries = {cut: summary_of(part, cut) for cut in {cut for cut, _ in self._columns}}
        self._program = program = Model(TOLERANCES)
        self._start: Floats | None = None
        charge(effort.COLUMN * len(self._columns))
        self._slack = slack = 0 if part.partial else SLACK / 2
        self._aimed = np.flatnonzero(priced * part.prices.missing * (goal.targets - goal.low))
        self._least = goal.low * (1 - slack)
        least = self._least.copy()
        least[self._aimed] = goal.targets[self._aimed]
        program.add_rows(least / part.windows.sizes, goal.high / part.windows.sizes * (1 + slack))
        self._stock_rows = program.add_rows(*np.zeros((2, len(part.kinds))))
        self._strip_rows = program.add_rows(*np.zeros((2, len(part.orders))))
        # Each column's entries in the rows that only some programs have.
        self._more: list[dict[int, float]] = [{} for _ in self._columns]
        # Each column of 0 or 1: its cost, its entries, and the columns that it lets run.
        self._switches: list[tuple[float, dict[int, float], list[int]]] = []
        self._limits = [self._most_coils(*column) for column in self._columns]
        self._limit_annealing()
        self._limit_lots(least_runs, ranges or {})
        self._limit_setups(least_runs, setup_cost / part.price)
        self._add_columns()

    def _most_coils(self, cut: CoilCut, kind: int) -> float:
        part, summary = self._part, self._summaries[cut]
        kg = summary.strips * part.strip_kg(summary.orders, part.kinds.kg_per_mm[kind])
        needed = (self._goal.high[summary.orders] / kg).min() * (1 + SLACK)
        most = float(min(part.kinds.counts[kind], needed))
        return most if part.partial else most // 1

    def _add_rows(self, count: int, least: Floats | float, most: Floats | float) -> list[int]:
        lows, highs = np.full(count, least, np.float64), np.full(count, most, np.float64)
        return list(map(int, self._program.add_rows(lows, highs)))

    def _limit_annealing(self) -> None:
        part = self._part
        if part.most_annealed < np.inf:
            size = part.most_annealed or part.kinds.typical_kg_per_mm
            (row,) = self._add_rows(1, 0, part.most_annealed / size + self._slack)
            for more, (cut, kind) in zip(self._more, self._columns, strict=True):
                more[row] = self._summaries[cut].rolled_mm * part.kinds.kg_per_mm[kind] / size

    def _limit_lots(self, runs: LeastRuns, given: Mapping[CutOnKind, tuple[float, float]]) -> None:
        part, ranges = self._part, {}
        for place, (cut, kind) in enumerate(self._columns):
            least = part.partial * self._summaries[cut].least_weight / part.kinds.kg_per_mm[kind]
            if (cut, kind) in given:
                ranges[place] = given[cut, kind]
            elif runs is not LeastRuns.IGNORED and (least := max(least, part.least_length)):
                ranges[place] = min(least, 1), np.inf
        lows, highs = np.array(list(ranges.values())).reshape(-1, 2).T
        if runs is not LeastRuns.IF_USED:
            for place, row in zip(ranges, self._add_rows(len(lows), lows, highs), strict=True):
                self._more[place][row] = 1
            return
        rows = self._add_rows(len(lows), 0, np.inf)
        for place, row, least in zip(ranges, rows, lows.tolist(), strict=True):
            self._more[place][row] = 1
            self._switches.append((0, {row: -least}, [place]))

    def _limit_setups(self, runs: LeastRuns, cost: float) -> None:
        """Let a pattern run only with its set-up, and have each required order in some set-up."""
        part = self._part
        least = part.plant.min_run_kg if runs is not LeastRuns.IGNORED else None
        if not (cost or least):
            return
        setups = setups_of(part, self._columns)
        switched = bool(cost) or runs is LeastRuns.IF_USED
        wanted = self._goal.required.astype(np.float64)
        covers = self._add_rows(len(wanted) * switched, wanted if switched else 0, np.inf)
        steel = self._add_rows(len(setups) * bool(least), not switched, np.inf)
        for number, users in enumerate(setups):
            entries: dict[int, float] = {}
            if switched:
                orders = {order for p in users for order in self._columns[p][0].strip_counts()}
                entries = {covers[order]: 1.0 for order in orders}
                self._switches.append((cost, entries, users))
            if least:
                entries[steel[number]] = -1
                for place in users:
                    kg = part.kinds.kg[self._columns[place][1]]
                    self._more[place][steel[number]] = kg / least

    def _add_columns(self) -> None:
        """Add the patterns, the totals, the switches, and what is missing of each target."""
        part, program, whole = self._part, self._program, not self._part.partial
        links = iter(self._add_rows(sum(len(each[2]) for each in self._switches), -np.inf, 0))
        for _, entries, users in self._switches:
            for place, row in zip(users, links, strict=False):
                self._more[place][row], entries[row] = 1, -self._limits[place]
        for (cut, kind), more, most in zip(self._columns, self._more, self._limits, strict=True):
            summary = self._summaries[cut]
            orders, strips = summary.orders, summary.strips
            kg = strips * part.strip_kg(orders, part.kinds.kg_per_mm[kind])
            rows = [orders, self._strip_rows[orders], np.array([self._stock_rows[kind], *more])]
            amounts = [kg / part.windows.sizes[orders], strips, np.array([1.0, *more.values()])]
            cost = self._priced * cost_on(part, summary, kind) / part.price
            program.add_column(cost, most, np.concatenate(rows), np.concatenate(amounts), whole)
        # The totals of coils and of strips are better things to branch on than single patterns.
        # Each has a finite limit, without which HiGHS can overrun its time by far.
        strips = np.ceil(self._goal.high / part.strip_kg(slice(None), part.kinds.kg_per_mm.min()))
        coils = np.minimum(part.kinds.counts, strips.sum() if whole else np.inf)
        totals = np.append(self._stock_rows, self._strip_rows)[:, None]
        for row, most in zip(totals, np.append(coils, strips), strict=True):
            program.add_column(0, most, row, -np.ones(1), whole)
        for cost, entries, _ in self._switches:
            places = np.fromiter(entries, np.int64)
            program.add_column(cost, 1, places, np.fromiter(entries.values(), float), whole=True)
        allowed = self._goal.targets - self._least
        self._add_shortages(self._aimed, part.prices.missing / part.price, allowed)

    def _add_shortages(self, orders: Ints, prices: Floats, most_kg: Floats) -> None:
        for order in orders.tolist():
            size, row = self._part.windows.sizes[order], np.array([order])
            self._program.add_column(prices[order] * size, most_kg[order] / size, row, np.ones(1))

    def add_shortages(self, orders: Flags, prices: Floats) -> None:
        """Let these orders go short of their least, at these prices for a kg."""
        self._add_shortages(np.flatnonzero(orders), prices, self._goal.low)

    def start_from(self, solution: WorkingSolution, made: Floats) -> None:
        """Hand a program with no shortages a plan to beat, if it has columns for its strips."""
        part = self._part
        places: dict[object, int] = {}
        for place, (cut, kind) in enumerate(self._columns):
            places[cut, kind] = places[frozenset(cut.strip_counts().items()), kind] = place
        lengths, coils = np.zeros(len(self._columns)), np.zeros(len(part.kinds))
        strips = np.zeros(len(part.orders))
        for cut, kind, length in lots_of(part, solution):
            counts = cut.strip_counts()
            column = places.get((cut, kind), places.get((frozenset(counts.items()), kind)))
            if column is None:
                return
            lengths[column] += length
            coils[kind] += length
            strips[list(counts)] += length * np.array(list(counts.values()))
        switches = [lengths[users].any() for _, _, users in self._switches]
        missing = (np.maximum(self._goal.targets - made, 0) / part.windows.sizes)[self._aimed]
        self._start = np.concatenate([lengths, coils, strips, switches, missing])

    def solve(self, budget: Budget) -> tuple[Verdict, list[Lot] | None]:
        verdict = decide(self._program, budget, start=self._start)
        if verdict.values is None:
            return verdict, None
        lengths = verdict.values if self._part.partial else np.rint(verdict.values)
        lots = zip(self._columns, lengths.tolist(), strict=False)
        # Within its tolerance, an integer program may run a pattern without its switch.
        least = TOLERANCES.whole if self._switches else TOLERANCES.primal
        return verdict, [(*column, length) for column, length in lots if length > least]

    @property
    def has_switches(self) -> bool:
        return bool(self._switches)
