from collections.abc import Container, Mapping
from typing import Any

from ckp.base.grid import Grid

class Inspection:
    def __init__(self, grid: Grid, every_count: bool = False) -> None: ...
    def build_bound(
        self,
        cells: int,
        multiplier: float,
        relaxed: Container[int],
        item_multipliers: Mapping[int, float],
    ) -> float: ...
    def completion(self, width: int, pieces: int) -> float: ...
    def candidates(
        self, target: float, unverified: bool = True, item_sets: bool = False
    ) -> list[tuple[bool, list[dict[str, Any]]]]: ...
    def search(self, cutoff: float, cells: int) -> tuple[float, bool] | None: ...
