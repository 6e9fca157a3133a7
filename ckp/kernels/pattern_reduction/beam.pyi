import numpy as np
from numpy.typing import NDArray

from ckp.base.grid import Floats
from ckp.kernels.pattern_reduction.pool import PatternPool
from ckp.kernels.support.clock import Clock

class SetupBeam:
    @property
    def clock(self) -> Clock: ...
    def __init__(self, pool: PatternPool, width: int, breadth: int, rarity: float) -> None: ...
    def search(
        self,
        need: Floats,
        room: Floats,
        filler: NDArray[np.uint8],
        budget: float,
        levels: int,
        setup: float,
        seconds: float,
        work: float,
    ) -> list[tuple[list[tuple[int, int]], float]] | None: ...
