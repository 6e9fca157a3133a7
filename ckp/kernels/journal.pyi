from typing import Any

NAMES: tuple[str, ...]

class Journal:
    def of_one_call(self) -> dict[str, Any]: ...
    def of_all_calls(self) -> dict[str, Any]: ...
