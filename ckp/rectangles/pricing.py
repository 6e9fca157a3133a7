"""What `ckp.solve` and `ckp.Pricer` do with a sheet."""

from typing import Any

from ckp.base.call import Call
from ckp.base.grid import SheetGrid
from ckp.placing import PlacingPricer
from ckp.rectangles.decomposition import decomposition
from ckp.rectangles.engine import SheetEngine
from ckp.rectangles.solution import Solution


class SheetPricer(PlacingPricer):
    """The `ckp.Pricer` of a sheet."""

    geometry, methods, solution_class = "rectangles", ("exact", "decomposition"), Solution
    _solver: SheetEngine

    def _new_engine(self, grid: SheetGrid) -> SheetEngine:
        return SheetEngine(grid)

    def _best(self, call: Call) -> Any:
        return super()._best(call) if self._method == "exact" else decomposition(self._solver, call)


PRICER = SheetPricer
