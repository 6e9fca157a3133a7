from ckp.kernels.exact.envelope import Envelope
from ckp.kernels.problem import Problem

class Exact:
    def __init__(
        self, problem: Problem, envelope: Envelope, vector: bool, only: str | None
    ) -> None: ...
    def solve(self, threshold: float = 0) -> None: ...
