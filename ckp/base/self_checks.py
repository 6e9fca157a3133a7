"""What the planners verify of their own results. A failure is a bug, and nothing is returned."""

from collections.abc import Sequence

from ckp.base.errors import InternalError


def checked_bound(bound: float, cost: float, tolerance: float) -> float:
    """A bound beside a plan. It may pass the plan's cost only by this share of it."""
    if bound > cost * (1 + tolerance):
        raise InternalError(f"a bound of {bound!r} was proven, but a plan costs {cost!r}")
    return min(bound, cost)


def require_no_faults(faults: Sequence[str]) -> None:
    """For what the checker says of a plan."""
    if faults:
        raise InternalError(f"the plan fails its check: {'; '.join(faults[:3])}")
