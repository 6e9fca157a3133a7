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
    seconds: float = 0.0
    turns: int = 0
    wins: int = 0
    idle: float = 0.0  # seconds since it last narrowed the gap

    @property
    def standing(self) -> float:
        return self.used / self.share


class Schedule:
    """A move gives way as it keeps failing to narrow the gap, and so do all in the end."""

    def __init__(self) -> None:
        self._accounts = {
            "branch": _Account(2.0),
            "round": _Account(1.0),
            "repack": _Account(1.0),
            "dive": _Account(1.0),
            "recut": _Account(0.5, 0.02),
            "refine": _Account(1.0, 0.02),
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
            account.used += seconds * (1 + min(2 * account.idle, 3))
