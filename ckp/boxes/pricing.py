"""What `ckp.solve` and `ckp.Pricer` do with a container."""

from ckp.base.cores import cores
from ckp.boxes.engine import BoxEngine
from ckp.boxes.grid import BoxGrid
from ckp.boxes.solution import Solution
from ckp.placing import PlacingPricer


class BoxPricer(PlacingPricer):
    """The `ckp.Pricer` of a container. Each call uses all cores."""

    geometry, methods, solution_class = "boxes", ("exact",), Solution

    def _new_engine(self, grid: BoxGrid) -> BoxEngine:
        return BoxEngine(grid, cores())


PRICER = BoxPricer
