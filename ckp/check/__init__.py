"""Independent checks of solutions, cutting plans and slitting plans."""

from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.check.widths import plan_faults, solution_faults
from ckp.model import Instance
from ckp.widths.job import Job


def check(problem: Instance | Job, answer: Any) -> list[str]:
    if not isinstance(problem, Instance | Job):
        raise InputError(f"the problem must be a ckp.Instance or a ckp.Job, not {shown(problem)}")
    if isinstance(problem, Instance):
        return solution_faults(problem, answer)
    return plan_faults(problem, answer)
