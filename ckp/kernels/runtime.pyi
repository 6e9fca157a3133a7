class Clock:
    interval: int
    looks_left: int
    only_pause: bool
    @property
    def stopped(self) -> bool: ...
    @property
    def error(self) -> BaseException | None: ...
    @property
    def work(self) -> float: ...
    def start(self, seconds: float, work: float = ...) -> None: ...

class Memory:
    limit: int
    growths_left: int
    always_move: bool
    @property
    def elastic(self) -> int: ...

def rounding_margin(terms: float, size: float) -> float: ...
