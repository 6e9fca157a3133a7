"""How the moves of a search share its work."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ckp.planning.state import SearchState

Move = Callable[[int, float], object]


class _Share(NamedTuple):
    share: float
    wait: float = 0.0  # before its first turn, in multiples of the root LP's work
    most_backoff: float = 8.0  # the most that failing multiplies the price of its work by


# The tree's moves back off least, for by then the plan may be optimal, and only they can prove it.
# Those that need many known patterns wait for them. bench/test_ablation.py says what each earns.
_SHARES = {
    "counter branching": _Share(2.0, most_backoff=3),
    "rounding": _Share(1.0),
    "repacking": _Share(1.0),
    "diving": _Share(1.0, wait=0.5),
    "block diving": _Share(0.7, wait=0.5),
    "leaf branching": _Share(0.7, wait=1, most_backoff=1.2),
    "enumeration": _Share(0.15, wait=1.5),
    "restricted master": _Share(0.1, wait=3),
}
MOVES = tuple(_SHARES)
# While other threads look for plans, the price of all moves but these is so many times as high.
_PROVING, FOLLOWED_PRICE = ("counter branching", "leaf branching", "enumeration"), 4
# The price of a turn that narrows the gap, and what each unit of work in vain adds to the next.
SUCCESS_PRICE, BACKOFF = 0.5, 3


def possible(moves: Mapping[str, tuple[object, Move]]) -> dict[str, Move]:
    """The moves whose condition holds."""
    return {name: move for name, (condition, move) in moves.items() if condition}


@dataclass
class _Account:
    charged: float = 0.0
    work: float = 0.0
    turns: int = 0
    idle: float = 0.0  # work since it last narrowed the gap


class Schedule:
    """A move gives way as it keeps failing to narrow the gap."""

    def __init__(self) -> None:
        self.root_work, self.followed = 0.0, False
        self._accounts = {name: _Account() for name in MOVES}

    def take_turn(
        self, moves: Mapping[str, Move], state: SearchState, after: Callable[[], None]
    ) -> None:
        """Make the move that is furthest behind its share, and then call `after`."""
        name = min(moves, key=self._priority)
        account, meter = self._accounts[name], state.budget.meter
        start, before = meter.done, (state.cost, state.bound)
        with state.turn(name):
            try:
                moves[name](account.turns, account.work)
            finally:
                after()
                work, won = meter.done - start, (state.cost, state.bound) != before
                account.turns += 1
                account.work += work
                account.idle = 0 if won else account.idle + work
                backoff = min(1 + BACKOFF * account.idle, _SHARES[name].most_backoff)
                account.charged += work * (SUCCESS_PRICE if won else backoff)

    def _priority(self, name: str) -> float:
        own = _SHARES[name]
        price = FOLLOWED_PRICE if self.followed and name not in _PROVING else 1
        return price * (self._accounts[name].charged / own.share + own.wait * self.root_work)
