"""Integer plans from the LP: fix patterns, price again for what is left, and back up a little."""

import math
import random
from typing import NamedTuple

from ckp.grid import Floats
from ckp.planning.problem import Column, Cuts, Ranges
from ckp.planning.relaxation import Relaxer

WHOLE = 1e-6


class Step(NamedTuple):
    fixed: Cuts
    ranges: Ranges  # that are left
    cost: float  # of `fixed`, set-ups aside
    centre: Floats
    barred: frozenset[Column]  # tried here or above, and not to be fixed again
    detours: int  # how many more times a choice may be passed over


def dive(
    relaxer: Relaxer,
    start: Step,
    rng: random.Random,
    *,
    target: float,
    cutoff: float,
    patience: int,
    noise: float = 0.0,
    hold: int = 0,
) -> Cuts | None:
    """A plan that costs less than `cutoff`, found by limited discrepancy search.

    Pricing rests while the LP stays within `target`. The search gives up after `patience` dead
    ends. `hold` repeats of each pattern are left to the LP when whole repeats are first fixed.
    """
    problem = relaxer.problem
    stack = [start]
    while stack and patience >= 0:
        step = stack.pop()
        if not step.ranges.low[: problem.size].any():
            if step.cost < cutoff:
                return step.fixed
            continue
        relaxed = relaxer.relax(
            step.ranges, step.centre, cutoff=cutoff - step.cost, enough=target - step.cost
        )
        if relaxed.cuts is None or problem.round_up(step.cost + relaxed.bound) >= cutoff:
            patience -= 1
            continue
        target = max(target, problem.round_up(step.cost + relaxed.bound))
        cuts = {c: x for c, x in relaxed.cuts.items() if c.pieces and c not in step.barred}
        choice = _whole_repeats(relaxer, step.ranges, cuts, hold)
        if not choice:
            hold = 0
            fitting = [c for c in cuts if problem.most_times(c, step.ranges) >= 1]
            if problem.inexact:
                fitting = [
                    c for c in fitting if not problem.is_stuck(problem.after(step.ranges, {c: 1}))
                ]
            if not fitting:
                patience -= 1
                continue
            choice = {max(fitting, key=lambda c: cuts[c] + noise * rng.random()): 1.0}
        if step.detours:
            passed = rng.choice(list(choice))
            stack.append(step._replace(barred=step.barred | {passed}, detours=step.detours - 1))
        fixed = dict(step.fixed)
        for column, times in choice.items():
            fixed[column] = fixed.get(column, 0) + times
        stack.append(
            Step(
                fixed,
                problem.after(step.ranges, choice),
                step.cost + sum(column.cost * times for column, times in choice.items()),
                relaxed.duals,
                step.barred,
                step.detours,
            )
        )
    return None


def _whole_repeats(relaxer: Relaxer, ranges: Ranges, cuts: Cuts, hold: int) -> Cuts:
    """The LP's plan rounded down, less what would make too much of a row."""
    problem = relaxer.problem
    choice = {}
    for column, times in cuts.items():
        whole = math.floor(times + WHOLE) - hold
        if whole >= 1 and (whole := min(whole, problem.most_times(column, ranges))) >= 1:
            rest = problem.after(ranges, {column: whole})
            if not problem.is_stuck(rest):
                choice[column], ranges = whole, rest
    return choice
