from collections.abc import Mapping

from ckp.base.grid import Floats, Ints
from ckp.steel.part.plant_part import PlantPart

class Annealer:
    def __init__(
        self,
        part: PlantPart,
        mill: Mapping[str, object],
        most_lots: int,
        most_sets: int,
        seed: int,
    ) -> None: ...
    @property
    def found(self) -> bool: ...
    @property
    def work(self) -> float: ...
    def set_goal(
        self,
        low: Floats,
        targets: Floats,
        high: Floats,
        prices: Floats,
        rewards: Floats,
        weights: Floats,
    ) -> None: ...
    def load(self, strips: Ints, lots: Ints, lengths: Floats) -> None: ...
    def remember(self) -> None: ...
    def build(self, sequence: Ints, whole: bool, seconds: float, work: float) -> None: ...
    def anneal(
        self,
        parameters: Mapping[str, object],
        moves: int,
        seconds: float,
        work: float,
        until_found: bool,
    ) -> int: ...
    def make_valid(self) -> None: ...
    def top_up(self, widest_first: Ints, seconds: float, work: float) -> None: ...
    def solution(self, best: bool) -> tuple[Ints, Ints, Floats]: ...
    def figures(self) -> tuple[Floats, float, tuple[int, int], float, float, int]: ...
