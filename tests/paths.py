"""The ways through the exact method, which a user's call picks among by itself."""

import math

import ckp
from ckp.engine import Engine

PATHS = {
    "automatic": {},
    "vector aspiration": {"searches": ["aspiration"]},
    "portable aspiration": {"searches": ["aspiration"], "vector": False},
    "vector tables": {"searches": ["tables"]},
    "portable tables": {"searches": ["tables"], "vector": False},
    "core": {"searches": ["core"]},
    "branch and bound": {"searches": ["branch and bound"]},
    "pattern LP": {"searches": ["pattern LP"]},
}


class PathPricer(ckp.Pricer):
    """A pricer that takes one path, and whose calls stop after so much work, not time."""

    def __init__(self, instance, path="automatic", work=math.inf, gap=0.0):
        super().__init__(instance, gap=gap)
        self._engine, self._work = Engine(instance._grid, gap=gap, **PATHS[path]), work
        self.clock, self.memory = self._engine.problem.clock, self._engine.problem.memory

    def _load(self, values, limits, costs):
        super()._load(values, limits, costs)
        self.clock.start(math.inf, self._work)


def solve_by(path, instance):
    """The solution that a path proves, or None if its search cannot take the instance.

    Where the linear bound shows that nothing is worth packing, no search is asked.
    """
    engine = Engine(instance._grid, **PATHS[path])
    solution = ckp.Solution(instance, engine.run("exact"), False, engine.problem.stats)
    ended_by, (only,) = solution.stats["ended_by"], PATHS[path].get("searches", [None])
    if only and ended_by in ("no search applies", "memory"):
        return None
    assert only is None or ended_by in (only, "linear bound"), solution.stats
    assert only is None or set(solution.stats["searches"]) <= {only, "greedy", "linear bound"}
    return solution
