"""What the planners verify of their own results. A failure is a bug, and nothing is returned."""

from collections.abc import Sequence

from ckp.base.errors import InternalError


def checked_bound(bound: float, cost: float, tolerance: float) -> float:
    """Return the bound, at most the cost. Raise if it passes that by more than this share."""
    if bound > cost * (1 + tolerance):
        raise InternalError(f"a bound of {bound!r} was proven, but a plan costs {cost!r}")
    return min(bound, cost)


def require_no_faults(faults: Sequence[str]) -> None:
    """Raise InternalError if the checker has found faults in a plan."""
    if faults:
        raise InternalError(f"the plan fails its check: {'; '.join(faults[:3])}")
