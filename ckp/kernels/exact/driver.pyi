from collections.abc import Collection

from ckp.base.answer import Answer
from ckp.base.grid import Rules
from ckp.kernels.exact.linear_bound import LinearBound

SEARCH_NAMES: tuple[str, ...]

class ExactMethod:
    gap: float
    paused: bool
    def __init__(
        self, linear: LinearBound, searches: Collection[str] | None, gap: float
    ) -> None: ...
    def solve(
        self, threshold: float = 0, rules: Rules | None = None, count: int = 1, work: float = ...
    ) -> list[Answer]: ...
    def many_columns(self, threshold: float, rules: Rules | None) -> list[Answer]: ...
    def list_all(
        self, rules: Rules, threshold: float, most: int, by_compartments: bool
    ) -> list[Answer] | str: ...
