from ckp.base.grid import Floats, Ints

ROW_LIMIT: int

class PatternPool:
    def __init__(
        self,
        amounts: Floats,
        widths: Ints,
        costs: Floats,
        stock: Ints,
        prices: Floats,
        repeats: Floats,
        seed: int,
    ) -> None: ...
    def every_pattern(
        self, room: Floats, most: int, steps: int
    ) -> list[list[tuple[int, int]]] | None: ...
