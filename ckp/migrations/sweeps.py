"""Sweep folders as earlier releases wrote them."""

from contextlib import suppress
from typing import Any


def upgraded_settings(found: Any, default_ranges: dict[str, Any]) -> dict[str, Any]:
    """Return saved settings with the default of each range that their release did not have."""
    if not isinstance(found, dict):
        return {}
    with suppress(LookupError, AttributeError, TypeError):  # damaged ones just do not match
        found["ranges"] = {
            name: own if "geometry" in own else default_ranges | own
            for name, own in found["ranges"].items()
        }
    return found


def upgraded_checkpoint(state: Any, code: dict[str, Any]) -> dict[str, Any]:
    """Return a checkpoint with every field. Raises LookupError or TypeError if it is damaged.

    Up to release 0.3.0 it has no digest of the rows, which is then None, or of the `code`, which is
    taken to be unchanged, nor a list of what that `used`. Its standings lack some sums, and become
    None too, to be counted anew. That of 0.1.0 has five of today's nine sums.
    """
    upgraded: dict[str, Any] = {
        "sha256": None,
        "code": code,
        "used": dict.fromkeys(code, ()),
    } | state
    if "figures" not in state:
        upgraded |= {"figures": {}, "standings": None}
    for row in (row for name in state["sums"] for row in state["sums"][name]):
        row += [0] * 4 * (len(row) == 5)
    return upgraded
