"""How the moves of a search share its work."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ckp.planning.state import SearchState

# Takes the number of its earlier turns, and the work that they took together.
Move = Callable[[int, float], object]


class Share(NamedTuple):
    """A move's claim on the work. One that `proves` can raise the bound."""

    share: float
    wait: float = 0.0  # before its first turn, in multiples of the root LP's work
    most_backoff: float = 8.0  # the most that failing multiplies the price of its work by
    proves: bool = False


# While other threads look for plans, a move that proves nothing is so many times as dear.
FOLLOWED_PRICE = 4
# The price of a turn that narrows the gap, and what each unit of work in vain adds to the next.
SUCCESS_PRICE, BACKOFF = 0.5, 3


@dataclass
class _Account:
    charged: float = 0.0
    work: float = 0.0
    turns: int = 0
    idle: float = 0.0  # work since it last narrowed the gap


class Schedule:
    """Gives each move its share of the work, and less while it fails to narrow the gap."""

    def __init__(self, shares: Mapping[str, Share]) -> None:
        self.root_work, self.followed = 0.0, False
        self._shares, self._accounts = shares, {name: _Account() for name in shares}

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
                backoff = min(1 + BACKOFF * account.idle, self._shares[name].most_backoff)
                account.charged += work * (SUCCESS_PRICE if won else backoff)

    def _priority(self, name: str) -> float:
        own = self._shares[name]
        price = FOLLOWED_PRICE if self.followed and not own.proves else 1
        return price * (self._accounts[name].charged / own.share + own.wait * self.root_work)
