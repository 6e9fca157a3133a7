from collections.abc import Sequence

from ckp.base.grid import Ints
from ckp.kernels.guillotine.cut_tree import CutTrees
from ckp.kernels.support.clock import Clock
from ckp.kernels.support.memory import Memory

class Packing:
    def __init__(
        self,
        trees: Sequence[CutTrees],
        items: Ints,
        rows: Ints,
        need: Ints,
        surplus: Ints,
        available: Ints,
        most: int,
        tidy: bool,
        seed: int,
    ) -> None: ...
    def add(self, stock: int, tree: bytes, repeat: int) -> None: ...
    def patterns(self) -> list[tuple[int, bytes, int]]: ...
    @property
    def clock(self) -> Clock: ...
    @property
    def memory(self) -> Memory: ...
    @property
    def cost(self) -> float: ...
    @property
    def score(self) -> float: ...
    @property
    def largest_spare(self) -> float: ...
