from ckp.base.grid import Floats
from ckp.kernels.setups.pool import PatternPool

class SetupBeam:
    def __init__(self, pool: PatternPool, width: int, breadth: int, rarity: float) -> None: ...
    def search(
        self,
        need: Floats,
        room: Floats,
        budget: float,
        piece_cost: float,
        levels: int,
        setup: float,
        seconds: float,
    ) -> list[tuple[list[tuple[int, int]], float]] | None: ...
