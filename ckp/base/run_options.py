"""What `plan` and `slit` are told of their search: its limits, its cores and its seed."""

import math
from typing import Any, Literal, NamedTuple

from ckp.base import fields
from ckp.base.cores import cores
from ckp.base.limits import MAX_WORKERS

# Seconds, None for no limit, or "auto": USUAL_SECONDS, unless there is a work limit.
TimeLimit = float | Literal["auto"] | None
USUAL_SECONDS = 30
SECONDS_BETWEEN_REPORTS = 0.25  # to a caller's `progress`
_GAP_MARGIN = 1e-7


def is_within_gap(gap: float, cost: float, bound: float) -> bool:
    """Return whether a cost is within the share `gap` of the bound. A gap of 0 is none.

    A margin keeps the gap that is printed later from being larger.
    """
    return bool(gap) and cost < math.inf and cost - bound <= gap * (1 - _GAP_MARGIN) * cost


class RunOptions(NamedTuple):
    seconds: float = math.inf
    work: float = math.inf
    seed: int = 0
    gap: float = 0.0
    workers: int = 1

    @classmethod
    def checked(
        cls, time_limit: Any, work_limit: Any, seed: Any, gap: Any, workers: Any
    ) -> "RunOptions":
        """Return the options of a call, or raise InputError."""
        work = fields.seconds(work_limit, "work_limit")
        if isinstance(time_limit, str) and time_limit == "auto":
            time_limit = USUAL_SECONDS if work == math.inf else None  # so that the run repeats
        return cls(
            fields.seconds(time_limit),
            work,
            fields.count(seed, "seed"),
            fields.gap(gap),
            cores() if workers is None else fields.count(workers, "workers", 1, MAX_WORKERS),
        )
