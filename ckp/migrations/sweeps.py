"""Sweep folders as earlier releases wrote them."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

_INSTANCES_READ_AT_ONCE = 1000


def upgraded_settings(found: Any, default_ranges: dict[str, Any]) -> dict[str, Any]:
    """Return saved settings with the default of each range that their release did not have."""
    if not isinstance(found, dict):
        return {}
    with suppress(LookupError, AttributeError, TypeError):  # damaged ones just do not match
        found["ranges"] = {name: default_ranges | own for name, own in found["ranges"].items()}
    return found


def upgraded_checkpoint(state: Any, code: dict[str, Any]) -> dict[str, Any]:
    """Return a checkpoint with every field. Raises LookupError or TypeError if it is damaged.

    Up to release 0.3.0 it has no digest of the rows, which is then None, or of the `code`, which is
    taken to be unchanged. That of 0.1.0 has no standings either, and five of today's nine sums.
    """
    upgraded: dict[str, Any] = {"sha256": None, "code": code, "standings": None} | state
    for row in (row for name in state["sums"] for row in state["sums"][name]):
        row += [0] * 4 * (len(row) == 5)
    return upgraded


def values_and_seconds(lines: Iterable[bytes], variants: int) -> Iterator[list[list[float]]]:
    """Yield these two columns of release 0.1.0's rows in parts, to count their standings from."""
    rows = (line.split(b",") for line in lines)
    while part := list(itertools.islice(rows, _INSTANCES_READ_AT_ONCE * variants)):
        yield [[float(row[column]) for row in part] for column in (3, 6)]
