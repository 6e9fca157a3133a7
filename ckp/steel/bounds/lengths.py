"""The best lengths of partial runs, by an LP over a solution's own patterns."""

from collections.abc import Sequence

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.steel.bounds.patterns import LeastRuns, PatternProgram, too_short
from ckp.steel.input.runs import CutOnKind
from ckp.steel.part.cut_summary import CutSummary, suits, summary_of
from ckp.steel.part.frozen import FrozenLots
from ckp.steel.part.plant_part import PlantPart
from ckp.steel.part.working_solution import Lot, OrderGoal, WorkingSolution, lots_of, solution_of
from ckp.steel.rules.cross_cuts import fewest_parts
from ckp.steel.rules.tolerances import SLACK

MOST_REFITTED = 4000
WORK_TO_REFIT = 0.2


def refitted(
    part: PlantPart,
    solution: WorkingSolution,
    goal: OrderGoal,
    penalties: Floats,
    budget: Budget,
    frozen: FrozenLots | None = None,
    *,
    own_coils: bool = False,
) -> WorkingSolution:
    """Return the solution's patterns at their best lengths, on any coils that suit them if few.

    A pattern with a least weight keeps its coils and parts. Runs that come out too short are
    dropped or made long enough, whichever costs less. `frozen` lots stay as they are. With
    `own_coils`, no pattern takes another kind of coil, and whole coils stay whole.
    """
    if not 0 < len(solution.lots) <= MOST_REFITTED:
        return solution
    lengths: dict[CutOnKind, float] = {}
    for cut, kind, length in lots_of(part, solution):
        lengths[cut, kind] = lengths.get((cut, kind), 0) + length
    summaries = {cut: summary_of(part, cut) for cut in dict.fromkeys(cut for cut, _ in lengths)}
    ranges = {
        (cut, kind): _same_parts(part, summaries[cut], kind, length)
        for (cut, kind), length in lengths.items()
        if summaries[cut].least_weight
    }
    for lot, length in lengths.items():
        if frozen and frozen.holds(lot):
            ranges[lot] = length, length
        elif own_coils and abs(length - round(length)) < SLACK:
            ranges[lot] = round(length), round(length)
    columns = dict.fromkeys(lengths)
    are_few = len(summaries) * len(part.kinds) <= MOST_REFITTED and not (frozen or own_coils)
    for cut, summary in summaries.items() if are_few else ():
        kinds = np.flatnonzero((part.kinds.steels == cut.steel) & (not summary.least_weight))
        columns |= {(cut, kind): None for kind in kinds.tolist() if suits(part, summary, kind)}

    def solved(columns: Sequence[CutOnKind], runs: LeastRuns) -> tuple[float, list[Lot]]:
        model = PatternProgram(part, columns, goal, runs, ranges=ranges)
        model.add_shortages(goal.low > 0, penalties)
        verdict, lots = model.solve(budget.part(work=WORK_TO_REFIT))
        return (verdict.bound, lots) if lots else (np.inf, [])

    _, lots = solved(list(columns), LeastRuns.IGNORED)
    if lots and (short := too_short(part, lots)).any():
        every = [lot[:2] for lot in lots]
        long = [column for column, dropped in zip(every, short, strict=True) if not dropped]
        choices = (solved(each, LeastRuns.FORCED) for each in (long, every, list(lengths)) if each)
        _, lots = min(choices, key=lambda choice: choice[0])
    return solution_of(part, lots) if lots else solution


def _same_parts(part: PlantPart, cut: CutSummary, kind: int, length: float) -> tuple[float, float]:
    """Return the range of lengths in which a piece keeps its parts. Whole coils stay whole."""
    kg_per_mm = float(part.kinds.kg_per_mm[kind])
    parts = fewest_parts(length * kg_per_mm, cut.weights, part.plant)
    if parts is None or length % 1 == 0 or not part.kinds.single[kind]:
        return length, length
    ends = np.array(cut.weights) * np.array(parts)[:, None] / kg_per_mm
    return min(max(ends[:, 0].max(), part.least_length), length), max(ends[:, 1].min(), length)
