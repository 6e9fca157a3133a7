from typing import Any

NAMES: tuple[str, ...]

class SearchStats:
    def of_one_call(self) -> dict[str, Any]: ...
    def of_all_calls(self) -> dict[str, Any]: ...
