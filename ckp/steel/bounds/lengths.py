"""The best lengths of partial runs, by an LP over a solution's own patterns."""

from collections.abc import Sequence

import numpy as np

from ckp.base.budget import Budget
from ckp.base.grid import Floats
from ckp.steel.bounds.patterns import Column, LeastRuns, PatternProgram, too_short
from ckp.steel.goal import OrderGoal
from ckp.steel.part import PlantPart
from ckp.steel.shape import shape_of, suits
from ckp.steel.working_solution import Lot, WorkingSolution, lots_of, solution_of

MOST_REFITTED = 4000
WORK_TO_REFIT = 0.2


def refitted(
    part: PlantPart, solution: WorkingSolution, goal: OrderGoal, penalties: Floats, budget: Budget
) -> WorkingSolution:
    """The solution's patterns at their best lengths, on any coils that they suit if those are few.

    A pattern with a least weight keeps its lengths. Runs that come out too short are dropped if
    that leaves no order shorter, and else made long enough.
    """
    if not 0 < len(solution.lots) <= MOST_REFITTED:
        return solution
    lengths: dict[Column, float] = {}
    for cut, kind, length in lots_of(part, solution):
        lengths[cut, kind] = lengths.get((cut, kind), 0) + length
    shapes = {cut: shape_of(part, cut) for cut in dict.fromkeys(cut for cut, _ in lengths)}
    fixed = [(*column, n) for column, n in lengths.items() if shapes[column[0]].least_weight]
    columns = dict.fromkeys(lengths)
    for cut, shape in shapes.items() if len(shapes) * len(part.rooms) <= MOST_REFITTED else ():
        kinds = np.flatnonzero((part.steels[part.gauges] == cut.steel) & (not shape.least_weight))
        columns |= {(cut, kind): None for kind in kinds.tolist() if suits(part, shape, kind)}

    def solved(columns: Sequence[Column], runs: LeastRuns) -> tuple[float, list[Lot]]:
        model = PatternProgram(part, columns, goal, least_runs=runs, fixed=fixed)
        model.add_shortages(goal.low > 0, penalties)
        verdict, lots = model.solve(budget.part(work=WORK_TO_REFIT))
        return (verdict.bound, lots) if lots else (np.inf, [])

    _, lots = solved(list(columns), LeastRuns.IGNORED)
    if lots and (short := too_short(part, lots)).any():
        every = [lot[:2] for lot in lots]
        long = [column for column, dropped in zip(every, short, strict=True) if not dropped]
        choices = (solved(each, LeastRuns.FORCED) for each in (long, every, list(lengths)) if each)
        _, lots = min(choices, key=lambda choice: choice[0])
    return solution_of(lots) if lots else solution
