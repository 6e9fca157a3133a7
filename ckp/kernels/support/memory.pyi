class Memory:
    limit: int
    growths_left: int
    always_move: bool
    @property
    def capped_bytes(self) -> int: ...
