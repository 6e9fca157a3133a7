from collections.abc import Sequence

from ckp.base.grid import Floats, Ints
from ckp.kernels.support.clock import Clock

class Repacker:
    def __init__(
        self,
        items: Ints,
        worths: Floats,
        groups: Ints,
        bins: Ints,
        costs: Floats,
        most_packed: int,
        seed: int,
    ) -> None: ...
    @property
    def clock(self) -> Clock: ...
    def place(self, bin: int, group: int, contents: Sequence[tuple[int, int]]) -> None: ...
    def packing(self) -> list[tuple[int, int, list[tuple[int, int]]]]: ...
    def run(self, budget: float, steps: int, seconds: float, work: float) -> bool: ...
