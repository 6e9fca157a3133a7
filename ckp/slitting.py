"""`slit`: a plant's files or objects in, a slitting plan out."""

import datetime
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, overload

from ckp.base import fields
from ckp.base.collector import no_collection
from ckp.base.errors import InputError
from ckp.base.run_options import RunOptions, TimeLimit
from ckp.base.self_checks import require_no_faults
from ckp.check.slitting import slitting_faults
from ckp.formats.export import wants_workbook
from ckp.formats.files import PathLike
from ckp.formats.outputs import require_outputs, write_output
from ckp.formats.plant.inputs import cost_unit
from ckp.formats.plant.problem import Coils, Orders, PlantProblem, paths_among, read_slitting
from ckp.formats.plant.remaining import remaining_file
from ckp.formats.plant.settings import read_settings
from ckp.formats.tables.carried import details_of
from ckp.formats.tables.options import read_options
from ckp.planning.runner import Progress, Runner
from ckp.replanning.numbering import numbered
from ckp.replanning.start import Resumption, resumed
from ckp.report.flags import asking_in_flags, note_texts
from ckp.report.preview import Preview
from ckp.report.slitting.warnings import plan_warnings
from ckp.steel.input.plant import Plant
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.results.plan import SlittingPlan
from ckp.steel.rules.working_time import checked_begin
from ckp.steel.solve import plan_slitting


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
    setup_cost: float | None = None,
    time_limit: TimeLimit = "auto",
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
    where: Sequence[str] | None = None,
    sheets: Sequence[str] | None = None,
    hidden_rows: Literal["keep", "skip"] | None = None,
    struck_rows: Literal["keep", "skip"] | None = None,
    coloured_rows: Literal["keep", "skip"] | None = None,
    corrected_rows: Literal["keep", "skip"] | None = None,
    total_rows: Literal["keep", "skip"] | None = None,
    text_rows: Literal["skip"] | None = None,
    ignore_other_columns: bool | None = None,
    strict: bool | None = None,
    start: SlittingPlan | Mapping[str, Any] | PathLike | None = None,
    lock: Iterable[int] | None = None,
    unlock: Iterable[int] | None = None,
    assume: str | Sequence[str] | None = None,
    done: Iterable[int] | None = None,
    afresh: bool = False,
    accept: Mapping[str, float] | None = None,
    partial_for: str | Sequence[str] | None = None,
    begin: datetime.date | str | None = None,
) -> SlittingPlan | list[SlittingPlan] | Preview:
    """Return the cheapest slitting plan that is found within the limits.

    An order that cannot be met raises nothing: it is in the plan's `unmet`, with its reason.

    Args:
        orders: A CSV file, a workbook, or `ckp.steel.Order` objects.
        coils: The same for the coils. Without it, the orders' workbook holds them too.
        plant: The plant's settings, or their TOML file.
        partial: Whether a pattern may run over part of a coil's length. The file may say so too.
        setup_cost: The cost of each set-up. None is the plant file's, or else 0.
        time_limit: In seconds, or None for no limit. "auto" is 30, unless there is a work limit.
        progress: Called with each better plan, and a few times a second.
        workers: The cores to use. None is all.
        decimal, encoding, units, gauge, dates, density, columns, ignore_columns: They settle what
            the files leave open.
        where, sheets: They choose what is planned, as in `where=["Status=Open"]`.
        hidden_rows, struck_rows, coloured_rows, corrected_rows, total_rows, text_rows: "keep" or
            "skip", for such rows. Text rows can only be skipped.
        ignore_other_columns: Whether all the columns that are not read are harmless.
        strict: Whether even a column that is known to be harmless is asked about.
        dry_run: Plan nothing, and return how the files were read.
        compare: Return a few plans, from the least steel to the fewest set-ups.
        remaining: A file to write the stock to that the plan leaves.
        seed: Seeds the random choices.
        work_limit: Ends the search after so much counted work, a unit of which takes one core
            roughly a second. Without a `time_limit`, the same input and seed give the same plan.
        gap: Ends it once the orders are settled, and the cost is within this share of the bound.
        start: An earlier plan to keep to: the object, its JSON, or a file with that or its tables.
            Its locks, done marks, rush orders, changed orders and coils taken out still hold.
        lock: Set-ups of that plan, by their numbers, that also stay and come first.
        unlock: Set-ups that are locked there, and need not stay.
        assume: Answers to the questions that come of newer sheets, as in `["orders-closed"]`.
        done: Set-ups of that plan that have been run. Their coils are used, and their strips made.
        afresh: Keep only the locked set-ups of that plan, and plan the others anew.
        accept: For some orders, the kg or the strips in all that will do, beyond their tolerances.
        partial_for: Orders for which part of a coil may be run, where whole coils leave them short.
        begin: The date or the time at which a slitter with `hours_a_day` starts. None is now.

    Returns:
        The plan. With `compare`, a list of plans, and with `dry_run`, the tables as read.

    Raises:
        InputError: An argument or a file is wrong, or a file leaves a question open.
        DependencyError: A workbook needs the `excel` extra.
    """
    began, limits = time.monotonic(), RunOptions.checked(time_limit, work_limit, seed, gap, workers)
    settings = read_settings(plant).overridden(partial, setup_cost)
    compare, dry_run = fields.flag(compare, "compare"), fields.flag(dry_run, "dry_run")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    if remaining is not None:
        wants_workbook(remaining)
        require_outputs([remaining], paths_among(orders, coils, plant, start))
    given = {
        **{"decimal": decimal, "encoding": encoding, "units": units, "gauge": gauge},
        **{"dates": dates, "density": density, "strict": strict, "where": where, "sheets": sheets},
        **{"columns": columns, "ignore_columns": ignore_columns, "hidden_rows": hidden_rows},
        **{"struck_rows": struck_rows, "coloured_rows": coloured_rows, "total_rows": total_rows},
        **{"corrected_rows": corrected_rows, "text_rows": text_rows},
        "ignore_other_columns": ignore_other_columns,
    }
    options = read_options(given, settings.options)
    with asking_in_flags(preview=dry_run):
        problem = read_slitting(orders, coils, settings, options)
        if dry_run:
            return Preview(problem.log.tables, note_texts(problem.log.notes), problem.sheets.units)
        changes = Resumption(start, lock, unlock, done, afresh, accept, partial_for, assume)
        problem = resumed(problem, changes)
    plans = solve_slitting(problem, limits, began, progress, compare=compare, begin=begin)
    if remaining is not None:
        content = remaining_file(plan_for(problem, plans), problem.sheets.coil_tables, remaining)
        if moved := write_output(remaining, content):
            plans = [replace(each, warnings=(moved, *each.warnings)) for each in plans]
    return plans if compare else plans[0]


def solve_slitting(
    problem: PlantProblem,
    limits: RunOptions,
    began: float,
    progress: Callable[[Progress], None] | None = None,
    *,
    compare: bool = False,
    printed: bool = False,
    begin: Any = None,
) -> list[SlittingPlan]:
    """Return one checked plan, or a few to `compare`.

    The time limit counts from when the call `began`, and covers the output of a `printed` plan.
    """
    runner, partial = Runner[list[SlittingPlan]](progress), problem.partial
    given = problem.orders, problem.coils, problem.plant
    rules: dict[str, Any] = {"partial": partial, "done": problem.done}
    own = SlittingProblem(
        *given, **rules, earlier=problem.earlier, begin=checked_begin(begin, problem.plant)
    )

    def checked_plans() -> list[SlittingPlan]:
        plans = plan_slitting(
            own,
            setup_cost=problem.setup_cost,
            options=limits._replace(seconds=max(0, began + limits.seconds - time.monotonic())),
            runner=runner,
            printed=printed,
            compare=compare,
        )
        with no_collection():
            for plan in plans:
                require_no_faults(
                    slitting_faults(plan, *given, **rules, setup_cost=plan.setup_cost)
                )
            return [_with_sheets(plan, problem) for plan in plans]

    return [replace(plan, interrupted=runner.interrupted) for plan in runner.run(checked_plans)]


def plan_for(problem: PlantProblem, plans: Sequence[SlittingPlan]) -> SlittingPlan:
    """Return the plan of a comparison that has the problem's own set-up cost."""
    return min(plans, key=lambda plan: abs(plan.setup_cost - problem.setup_cost))


def _with_sheets(plan: SlittingPlan, problem: PlantProblem) -> SlittingPlan:
    """Return the plan with what its files say besides the figures, and with its warnings."""
    sheets = problem.sheets
    for results, tables in ((plan.orders, sheets.order_tables), (plan.coils, sheets.coil_tables)):
        details = details_of(tables)
        for result in results if details else ():
            fields.store(result, details=details.get(result.name))
    rush, taken_out, _, changed, done = problem.amendments
    plan = replace(
        numbered(plan, problem),
        notes=tuple(note_texts(problem.log.notes)),
        units=sheets.units,
        cost_unit=cost_unit(sheets),
        sources=problem.sources,
        rush_orders=rush,
        taken_out=tuple(each.name for each in taken_out),
        changed_orders=changed,
        done_rows=done,
        assumes_mill=plan.second_cut_setups > 0 and not problem.knows_mill,
    )
    warnings = (*problem.warnings, *plan_warnings(plan, problem.partial))
    return replace(plan, warnings=warnings)
