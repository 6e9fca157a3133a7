"""How the moves of a search share its time."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ckp.planning.control import Control

Move = Callable[[int, float], object]


@dataclass
class _Account:
    share: float
    used: float = 0.0  # of its share; what it starts with delays its first turn
    fatigue: float = 8.0  # the most that failing multiplies the price of its time by
    seconds: float = 0.0
    turns: int = 0
    wins: int = 0
    idle: float = 0.0  # seconds since it last narrowed the gap

    @property
    def standing(self) -> float:
        return self.used / self.share


class Schedule:
    """A move gives way as it keeps failing to narrow the gap. The tree's moves give way least,
    for by then the plan may be optimal, and only they can prove it."""

    def __init__(self) -> None:
        self._accounts = {
            "branch": _Account(2.0, fatigue=3),
            "round": _Account(1.0),
            "repack": _Account(1.0),
            "dive": _Account(1.0),
            "recut": _Account(0.5, 0.02),
            "refine": _Account(0.7, 0.02, fatigue=1.2),
            "exhaust": _Account(0.15, 0.01),
            "combine": _Account(0.1, 0.05),
        }

    @property
    def seconds(self) -> float:
        return sum(account.seconds for account in self._accounts.values())

    def play(self, moves: Mapping[str, Move], control: Control, after: Callable[[], None]) -> None:
        """Make the move that is furthest behind its share, and then call `after`."""
        name = min(moves, key=lambda name: self._accounts[name].standing)
        account, start = self._accounts[name], time.monotonic()
        before = control.cost, control.bound
        try:
            moves[name](account.turns, account.seconds)
        finally:
            after()
            seconds = time.monotonic() - start
            account.turns += 1
            account.seconds += seconds
            won = (control.cost, control.bound) != before
            account.wins += won
            account.idle = 0 if won else account.idle + seconds
            account.used += seconds * min(1 + 3 * account.idle, account.fatigue)
