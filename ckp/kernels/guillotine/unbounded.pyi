from typing import Any

from ckp.base.grid import Floats, Ints, SheetGrid
from ckp.kernels.support.clock import Clock

class UnboundedSheet:
    def __init__(self, grid: SheetGrid, clock: Clock, upward: bool) -> None: ...
    def solve(
        self, values: Floats, limits: Ints, costs: Floats, cells: int
    ) -> tuple[float, list[tuple[int, int, int, int | None, Any]]] | None: ...
    @property
    def exact(self) -> bool: ...
