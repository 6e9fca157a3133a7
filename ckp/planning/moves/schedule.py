"""How the moves of a search share its time."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ckp.planning.control import Control
from ckp.planning.problem import CuttingProblem

Move = Callable[[int, float], object]


@dataclass
class _Account:
    share: float
    used: float = 0.0  # of its share; what it starts with delays its first turn
    tires: bool = False  # it gives way as it keeps failing, for the plan may be optimal by now
    seconds: float = 0.0
    turns: int = 0
    failures: int = 0


class Schedule:
    def __init__(self, problem: CuttingProblem, mixes: bool) -> None:
        # With mixes the tree lifts the bound by little, and the plan is what needs the time.
        branch, dive, integer = (0.2, 2.0, 0.05) if mixes else (1.0, 1.0, 0.15)
        self._accounts = {
            "branch": _Account(branch),
            "dive": _Account(dive, tires=True),
            "recut": _Account(1.0, 0.02, tires=True),
            "settle": _Account(integer, 0.01),
            "combine": _Account(integer, 0.05),
            "thrift": _Account(min(0.5 + 100 * problem.setup / problem.unit, 10.0)),
        }

    def play(self, moves: Mapping[str, Move], control: Control, lead: float) -> None:
        """Make the move that is furthest behind its share. Branching has `lead` seconds extra."""

        def standing(name: str) -> float:
            account = self._accounts[name]
            return (account.used - lead * (name == "branch")) / account.share

        name = min(moves, key=standing)
        account, start, before = self._accounts[name], time.monotonic(), control.cost
        try:
            moves[name](account.turns, account.seconds)
        finally:
            seconds = time.monotonic() - start
            account.turns += 1
            account.seconds += seconds
            account.failures = 0 if control.cost < before else account.failures + 1
            account.used += seconds * (1 + account.tires * account.failures / 10)
