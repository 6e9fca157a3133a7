from ckp.base.grid import Rules
from ckp.kernels.exact.envelope import Envelope
from ckp.kernels.problem import Problem
from ckp.solution import Answer

class Exact:
    def __init__(
        self, problem: Problem, envelope: Envelope, vector: bool, only: str | None
    ) -> None: ...
    def solve(
        self, threshold: float = 0, rules: Rules | None = None, count: int = 1
    ) -> list[Answer]: ...
    def gather(
        self, rules: Rules, threshold: float, most: int, by_compartments: bool
    ) -> list[Answer] | str: ...
