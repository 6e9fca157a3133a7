"""Plans as earlier releases wrote them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any


def job_as_planned(
    job: Any, rows: Mapping[str, int], plan: Any, faults: Callable[[Any, Any], Sequence[str]]
) -> Any:
    """Return the job with its items named by their `rows`, if the plan is valid only so.

    Earlier releases took no names from some columns, such as Mark, Part or Bar mark.
    """
    if not (rows and isinstance(plan, dict) and faults(job, plan)):
        return job
    earlier = replace(job, items=[replace(item, name=str(rows[item.name])) for item in job.items])
    return job if faults(earlier, plan) else earlier


def locks_in_run_list(
    rows: Sequence[Mapping[int, str]], is_locked: Callable[[str], bool]
) -> set[int]:
    """Return the locked set-ups of a workbook of release 0.3.0, from the texts of its run list."""
    places = {title.casefold(): at for at, title in sorted(rows[0].items(), reverse=True)}
    cells = ([row.get(places.get(key, -1), "") for key in ("set-up", "locked")] for row in rows[1:])
    return {int(setup) for setup, mark in cells if is_locked(mark) and setup.isdecimal()}


def slitting_plan_state(state: dict[str, Any]) -> dict[str, Any]:
    """Return a pickled plan's fields. Up to release 0.3.0, its run list had no numbers or times."""
    priced = any(coil.cost_per_kg != 1 for coil in state["coils"])
    kept = {key: value for key, value in state.items() if key != "run_list"}
    return {"cost_unit": "" if priced else "kg", **kept}
