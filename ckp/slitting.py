"""`slit`: a plant's files or objects in, a slitting plan out."""

import dataclasses
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict, overload

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_AMOUNT
from ckp.base.run_options import USUAL_SECONDS, RunOptions, Unstated
from ckp.base.self_checks import require_no_faults
from ckp.check.slitting import slitting_faults
from ckp.formats.export import wants_workbook, write_tables
from ckp.formats.files import PathLike, require_outputs
from ckp.formats.plant.inputs import gather
from ckp.formats.plant.remaining import remaining_rows
from ckp.formats.plant.settings import PlantSettings, read_settings
from ckp.formats.tables.preview import Preview, previewing
from ckp.formats.tables.reading import OPTIONS, reading_from
from ckp.formats.tables.table import Table
from ckp.planning.result import Progress
from ckp.steel.model import Coil, Order
from ckp.steel.plant import Plant
from ckp.steel.result import SlittingPlan
from ckp.steel.solve import compare_plans, plan_slitting

# The set-up cost gives way to the plant file's.
UNSTATED = Unstated(0)
Orders = PathLike | Iterable[Order]
Coils = PathLike | Iterable[Coil] | None


@overload
def slit(orders: Orders, coils: Coils = None, *, dry_run: Literal[True], **_: Any) -> Preview: ...
@overload
def slit(
    orders: Orders, coils: Coils = None, *, compare: Literal[True], **_: Any
) -> list[SlittingPlan]: ...
@overload
def slit(orders: Orders, coils: Coils = None, **_: Any) -> SlittingPlan: ...
def slit(  # type: ignore[misc]
    orders: Orders,
    coils: Coils = None,
    *,
    plant: Plant | PathLike | None = None,
    partial: bool = False,
    setup_cost: float = UNSTATED,
    time_limit: float | None = USUAL_SECONDS,
    progress: Callable[[Progress], None] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    workers: int | None = None,
    units: str | None = None,
    gauge: str | None = None,
    dates: str | None = None,
    density: float | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    ignore_columns: Sequence[str] | None = None,
    dry_run: bool = False,
    compare: bool = False,
    remaining: PathLike | None = None,
    seed: int = 0,
    work_limit: float | None = None,
    gap: float = 0.0,
) -> SlittingPlan | list[SlittingPlan] | Preview:
    """The cheapest slitting plan found within `time_limit` seconds, on `workers` cores.

    `orders` and `coils` are CSV files or workbooks, or `ckp.steel` objects. One workbook may hold
    both. With `partial`, a pattern may run over part of a coil's length. `setup_cost` is charged
    for each set-up, and without it the plant file's is. `remaining` names a file for the stock
    that the plan leaves.

    `decimal`, `encoding`, `units`, `gauge`, `dates`, `density`, `columns` and `ignore_columns`
    settle what the files leave open. `dry_run` plans nothing, and returns how they were read.
    `compare` returns a few plans, from the least steel to the fewest set-ups.

    `work_limit` ends the search after so much counted work, a unit of which takes one core roughly
    a second. Unless a `time_limit` is given too, the same input and `seed` then give the same plan.
    `gap` ends it once the orders are settled, and the cost is within that share of the bound.

    An order that cannot be met raises nothing: it is in the plan's `unmet`, with its reason.
    """
    start, limits = time.monotonic(), RunOptions.checked(time_limit, work_limit, seed, gap, workers)
    if not isinstance(plant, Plant | PlantSettings | str | os.PathLike | None):
        raise InputError(f"plant must be a ckp.steel.Plant or a path, not {fields.shown(plant)}")
    settings = plant if isinstance(plant, PlantSettings) else read_settings(plant)
    search = _search_options(partial, stated_cost(setup_cost, settings), progress)
    paths = [os.fspath(each) for each in (orders, coils) if isinstance(each, str | os.PathLike)]
    if remaining is not None:
        wants_workbook(remaining)
        require_outputs([remaining], paths)
    options = (decimal, encoding, units, gauge, dates, density, columns, ignore_columns)
    notes: list[str] = []
    tables: list[Table] = []
    given = dict(zip(OPTIONS, options, strict=True))
    reading = reading_from(given, settings.options, note=notes.append, seen=tables.append)
    if fields.flag(dry_run, "dry_run"):
        with previewing(tables):
            shown_in = gather(orders, coils, reading).units
        return Preview(tables, notes, shown_in)
    order_rows, coil_rows, shown_in = gather(orders, coils, reading)
    tables.clear()

    plans = (compare_plans if fields.flag(compare, "compare") else _one_plan)(
        order_rows,
        coil_rows,
        settings.plant,
        options=limits._replace(seconds=max(0, start + limits.seconds - time.monotonic())),
        notes=notes,
        printed=settings.printed,
        **search,
    )
    sources = tuple(dict.fromkeys(map(os.path.basename, paths)))
    plans = [dataclasses.replace(plan, units=shown_in, sources=sources) for plan in plans]
    for plan in plans:
        inputs = plan, order_rows, coil_rows, settings.plant
        require_no_faults(slitting_faults(*inputs, partial=partial, setup_cost=plan.setup_cost))
    if remaining is not None:
        write_remaining(remaining, plan_for(plans, search["setup_cost"]))
    return plans if compare else plans[0]


def stated_cost(setup_cost: float, settings: PlantSettings) -> float:
    return settings.setup_cost if setup_cost is UNSTATED else setup_cost


def plan_for(plans: Sequence[SlittingPlan], setup_cost: float) -> SlittingPlan:
    """Among the plans of a comparison, the one for the set-up cost that was asked for."""
    return min(plans, key=lambda plan: abs(plan.setup_cost - setup_cost))


def write_remaining(path: PathLike, plan: SlittingPlan) -> None:
    write_tables(path, {"Coils": remaining_rows(plan)}, "Coils")


class _SearchOptions(TypedDict):
    partial: bool
    setup_cost: float
    progress: Callable[[Progress], None] | None


def _search_options(partial: Any, setup_cost: Any, progress: Any) -> _SearchOptions:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    return {
        "partial": fields.flag(partial, "partial"),
        "setup_cost": fields.number(setup_cost, "setup_cost", 0, MAX_AMOUNT),
        "progress": progress,
    }


def _one_plan(*inputs: Any, **options: Any) -> list[SlittingPlan]:
    return [plan_slitting(*inputs, **options)]
