from collections.abc import Sequence

from ckp.base.grid import Floats
from ckp.kernels.support.clock import Clock

class Blocks:
    def __init__(
        self,
        turns: Floats,
        kinds: Floats,
        room: Sequence[float],
        support: float,
        most: int,
        least_fill: float,
        least_cover: float,
        clock: Clock,
    ) -> None: ...
    @property
    def count(self) -> int: ...
    def stacks(self, index: int) -> list[tuple[float, list[float], list[float], list[int]]]: ...
