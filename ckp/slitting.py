"""`slit`: a plant's files or objects in, a slitting plan out."""

import copy
import dataclasses
import functools
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any, Literal, NamedTuple, TypedDict, overload

from ckp.base import fields
from ckp.base.collector import no_collection
from ckp.base.errors import InputError
from ckp.base.limits import MAX_AMOUNT
from ckp.base.run_options import USUAL_SECONDS, RunOptions, Unstated
from ckp.base.self_checks import require_no_faults
from ckp.check.slitting import PlanCheck
from ckp.check.stated import Amendments, StatedPlan
from ckp.formats.export import tables_bytes, wants_workbook
from ckp.formats.files import PathLike
from ckp.formats.outputs import require_outputs, write_output
from ckp.formats.plant import changes, edits, matching
from ckp.formats.plant.amendments import Reconciliation
from ckp.formats.plant.assumptions import ROWS_EDITED, checked_assumptions
from ckp.formats.plant.inputs import as_list, gather
from ckp.formats.plant.plans import stated_plan
from ckp.formats.plant.remaining import remaining_rows
from ckp.formats.plant.settings import PlantSettings, read_settings
from ckp.formats.plant.start import checked_setups, earlier_plan, require_setups
from ckp.formats.questions import Flag
from ckp.formats.tables.asking import read_asking, with_line_of_flags
from ckp.formats.tables.carried import details_of
from ckp.formats.tables.options import OPTIONS, read_options
from ckp.formats.tables.preview import Preview
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.unread.column import some
from ckp.planning.runner import Progress, Runner
from ckp.report.slitting.text import checked_summary
from ckp.report.slitting.units import ShownUnits
from ckp.report.slitting.warnings import plan_warnings
from ckp.steel.input.earlier import Earlier
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import STEEL_DENSITY, Plant
from ckp.steel.results.plan import SlittingPlan, orders_in
from ckp.steel.solve import plan_slitting

# The set-up cost gives way to the plant file's.
UNSTATED = Unstated(0)
REMAINING = "Coils"
CHANGES_SHOWN, NAMES_SHOWN = 5, 20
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
    where: Sequence[str] | None = None,
    sheets: Sequence[str] | None = None,
    hidden_rows: Literal["keep", "skip"] | None = None,
    struck_rows: Literal["keep", "skip"] | None = None,
    coloured_rows: Literal["keep", "skip"] | None = None,
    strict: bool | None = None,
    start: SlittingPlan | Mapping[str, Any] | PathLike | None = None,
    lock: Iterable[int] | None = None,
    unlock: Iterable[int] | None = None,
    assume: str | Sequence[str] | None = None,
) -> SlittingPlan | list[SlittingPlan] | Preview:
    """The cheapest slitting plan found within `time_limit` seconds, on `workers` cores.

    `orders` and `coils` are CSV files or workbooks, or `ckp.steel` objects. One workbook may hold
    both. With `partial`, here or in the plant file, a pattern may run over part of a coil's length.
    `setup_cost` is charged for each set-up, and without it the plant file's is. `remaining` names a
    file for the stock that the plan leaves.

    `decimal`, `encoding`, `units`, `gauge`, `dates`, `density`, `columns` and `ignore_columns`
    settle what the files leave open. `where`, as in ["Status=Open"], `sheets`, `hidden_rows`,
    `struck_rows` and `coloured_rows` choose what is planned. With `strict`, a warning about the
    files is an error. `dry_run` plans nothing, and returns how they were read.
    `compare` returns a few plans, from the least steel to the fewest set-ups.

    `work_limit` ends the search after so much counted work, a unit of which takes one core roughly
    a second. Unless a `time_limit` is given too, the same input and `seed` then give the same plan.
    `gap` ends it once the orders are settled, and the cost is within that share of the bound.

    `start` is an earlier plan to keep to: the object, its JSON, or a file with that or its tables.
    Its locks, its rush orders and the coils that it took out still hold. The set-ups of `lock`,
    numbered as in its run list, also stay as they are and come first, and those of `unlock` need
    not. `assume` answers the questions that come of newer sheets, as in ["orders-closed"].

    An order that cannot be met raises nothing: it is in the plan's `unmet`, with its reason.
    """
    began, limits = time.monotonic(), RunOptions.checked(time_limit, work_limit, seed, gap, workers)
    if not isinstance(plant, Plant | str | os.PathLike | None):
        raise InputError(f"plant must be a ckp.steel.Plant or a path, not {fields.shown(plant)}")
    settings = read_settings(plant)
    search = search_options(settings, partial, setup_cost, progress)
    compare = fields.flag(compare, "compare")
    if remaining is not None:
        wants_workbook(remaining)
        require_outputs([remaining], _paths(orders, coils, plant, start))
    single: tuple[Any, ...] = (decimal, encoding, units, gauge, dates, density)
    single += (hidden_rows, struck_rows, coloured_rows, strict)
    options = dict(zip(OPTIONS, (*single, columns, ignore_columns, where, sheets), strict=True))
    run = SlitRun(orders, coils, settings, options, preview=fields.flag(dry_run, "dry_run"))
    if dry_run:
        return run.preview()
    run = run.resumed(start, search, lock, unlock, assume)
    plans = run.plans(search, limits, began, compare=compare)
    if remaining is not None:
        content = run.remaining_file(plan_for(plans, search["setup_cost"]), remaining)
        if moved := write_output(remaining, content):
            plans = [dataclasses.replace(each, warnings=(moved, *each.warnings)) for each in plans]
    return plans if compare else plans[0]


class SearchOptions(TypedDict):
    partial: bool
    setup_cost: float
    progress: Callable[[Progress], None] | None


class SlittingVerdict(NamedTuple):
    """Of a plan that was handed in. `summary` goes on from the word "valid"."""

    faults: list[str]
    summary: str
    notes: list[str]


class SlitRun:
    """Orders and coils that have been read, and the plans for them."""

    def __init__(
        self,
        orders: Orders,
        coils: Coils,
        settings: PlantSettings,
        options: Mapping[str, Any],
        *,
        preview: bool = False,
    ) -> None:
        """`options` are those of reading the sheets."""
        self._settings, plant = settings, settings.plant
        reading = read_options(options, settings.options)
        if reading.density is not None:
            plant = dataclasses.replace(plant, density=reading.density)
        elif plant.density != STEEL_DENSITY:
            reading = dataclasses.replace(reading, density=plant.density)
        self._earlier = Earlier()
        self._sources = tuple(dict.fromkeys(map(os.path.basename, _paths(orders, coils))))
        read = functools.partial(gather, as_list(orders, "orders"), as_list(coils, "coils"))
        self._inputs, self.log = read_asking(read, reading, preview=preview)
        self._reading = Reading(reading, self.log)
        self.problem = self._inputs.orders, self._inputs.coils, plant
        self.units = self._inputs.units
        self._rush: Sequence[Order] = ()
        self._taken_out: Sequence[str] = ()
        self._listed: Sequence[str] = ()
        self.coil_rows = matching.SheetRows("coil", self._inputs.coils, self._inputs.coil_tables)

    def reconciled(self, amendments: Amendments) -> Reconciliation:
        orders = matching.SheetRows("order", self._inputs.orders, self._inputs.order_tables)
        return Reconciliation(amendments, orders, self.coil_rows)

    def changed(self, amendments: Amendments, answers: Sequence[Flag] = ()) -> "SlitRun":
        """Return a copy with the rush orders, and without the coils that are taken out.

        An order that the sheets have now is theirs, and a coil that they have lost is left aside.
        Raises a `Question` where the sheets and the `answers` leave that open.
        """
        run, (orders, coils, plant), given = copy.copy(self), self.problem, amendments
        while question := (found := self.reconciled(amendments)).question:
            amendments = found.answered(question.answer_among(answers))
        run._rush, run._taken_out = found.rush, found.taken_out
        orders = edits.with_orders(orders, run._rush)
        run.problem = orders, edits.without_coils(coils, run._taken_out), plant
        run._listed = [order.name for order in given.rush if order not in run._rush]
        notes, doubts = list(self.log.notes), list(self.log.doubts)
        said = {
            "rush orders, which are not in the sheets": [order.name for order in run._rush],
            "rush orders that the sheets now have": run._listed,
            "coils that are taken out": run._taken_out,
        }
        notes += (f"{what}: {some(names, NAMES_SHOWN)}" for what, names in said.items() if names)
        run.log = dataclasses.replace(self.log, notes=notes, doubts=doubts)
        run._reading = dataclasses.replace(self._reading, log=run.log)
        return run

    def stated(self, plan: Any) -> StatedPlan:
        return stated_plan(plan, *self.problem[:2], self._reading)

    def preview(self) -> Preview:
        return Preview(self.log, self.units)

    def match(self, stated: StatedPlan, locked: frozenset[int]) -> matching.PlanMatch:
        orders = matching.SheetRows("order", self.problem[0], self._inputs.order_tables)
        return matching.PlanMatch(stated, locked, orders, self.coil_rows)

    def resumed(
        self,
        start: Any,
        search: SearchOptions,
        lock: Any = None,
        unlock: Any = None,
        assume: Any = None,
    ) -> "SlitRun":
        """Return a run that goes on from an earlier plan, with its changes. See `slit`."""
        more, fewer = checked_setups(lock, "lock", start), checked_setups(unlock, "unlock", start)
        answers = checked_assumptions(assume)
        if both := more & fewer:
            raise InputError(f"set-up {min(both)} is both to be locked and to be unlocked")
        if start is None:
            return self
        stated = self.stated(start)
        require_setups(stated, fewer, "unlock")
        run = self.changed(stated.amendments, answers)
        stated = dataclasses.replace(stated, dropped=stated.dropped.union(run._listed))
        locked = (stated.locked | more) - fewer
        while question := (match := run.match(stated, locked)).question:
            if (answer := next((a for a in answers if (a,) in question.ways), None)) is None:
                sure = [way for way in question.ways[:1] if way != (ROWS_EDITED,)]
                raise InputError(with_line_of_flags([str(question)], sure))
            stated = match.answered(answer)
            answers.remove(answer)
        run.start_from(match.followed(), locked, search)
        return run

    def start_from(self, stated: StatedPlan, locked: frozenset[int], search: SearchOptions) -> None:
        """Make the plans keep to this earlier one, which must have no question left."""
        orders, coils, _ = self.problem
        self._earlier = earlier_plan(stated, locked, *self.problem, search["partial"])
        notes = [*changes.gone(stated, orders, coils)]
        places = [place for place, setup in enumerate(stated.setups) if setup in locked]
        doubts = self._changes(stated, places, search) if locked else []
        if not any(each.cut.strip_counts() for each in chain(*self._earlier)):
            doubts.append("it has none of today's orders to keep")
        self.log.notes += (f"{stated.source}: {each}" for each in notes)
        self.log.doubts += (f"{stated.source}: {each}" for each in doubts)

    def _changes(
        self, stated: StatedPlan, places: Iterable[int], search: SearchOptions
    ) -> list[str]:
        orders, coils, plant = self.problem
        sizes = (text for _, text in changes.resized(stated, places, orders, coils))
        settings = vars(plant) | {"setup_cost": search["setup_cost"]}
        shown = map(ShownUnits(self.units).sentence, islice(sizes, CHANGES_SHOWN))
        return [*shown, *changes.other_settings(stated, settings)]

    def check(self, stated: StatedPlan, search: SearchOptions) -> SlittingVerdict:
        rules = search["partial"], search["setup_cost"]
        found = PlanCheck(stated.document, *self.problem, *rules, locate=stated.locate)
        notes = [*self.log.notes, *(f"warning: {w}" for w in self.log.warnings())]
        changed = self._changes(stated, range(len(stated.setups)), search)
        notes += (f"warning: {stated.source}: {each}" for each in changed)
        if found.misstated and not found.broken:
            notes.append("it keeps every rule. ckp slit --start works its figures out again")
        units = ShownUnits(self.units)
        faults = [*stated.faults, *map(units.sentence, found.faults)]
        return SlittingVerdict(faults, checked_summary(found.sums, units), notes)

    def plans(
        self, search: SearchOptions, limits: RunOptions, start: float, *, compare: bool = False
    ) -> list[SlittingPlan]:
        """The time limit counts from `start`."""
        runner, partial = Runner[list[SlittingPlan]](search["progress"]), search["partial"]

        def checked_plans() -> list[SlittingPlan]:
            plans = plan_slitting(
                *self.problem,
                partial=partial,
                setup_cost=search["setup_cost"],
                options=limits._replace(seconds=max(0, start + limits.seconds - time.monotonic())),
                runner=runner,
                notes=list(dict.fromkeys(self.log.notes)),
                earlier=self._earlier,
                printed=self._settings.printed,
                compare=compare,
            )
            with no_collection():
                for plan in plans:
                    check = PlanCheck(plan, *self.problem, partial, plan.setup_cost)
                    require_no_faults(check.faults)
                return [self._with_sheets(plan, partial) for plan in plans]

        plans = runner.run(checked_plans)
        return [dataclasses.replace(plan, interrupted=runner.interrupted) for plan in plans]

    def remaining_file(self, plan: SlittingPlan, name: PathLike) -> bytes:
        """The ending of the `name` chooses between a workbook and CSV."""
        rows = remaining_rows(plan, self._inputs.coil_tables)
        return tables_bytes(name, {REMAINING: rows}, REMAINING)

    def _with_sheets(self, plan: SlittingPlan, partial: bool) -> SlittingPlan:
        """The plan with what its files say besides the figures."""
        for results, tables in (
            (plan.orders, self._inputs.order_tables),
            (plan.coils, self._inputs.coil_tables),
        ):
            details = details_of(tables)
            for result in results if details else ():
                fields.store(result, details=details.get(result.name))
        patterns = [("coil", pattern.coil, orders_in(pattern)) for pattern in plan.patterns]
        plan = dataclasses.replace(plan, units=self.units, sources=self._sources)
        plan = dataclasses.replace(plan, rush_orders=(*self._rush,), taken_out=(*self._taken_out,))
        warnings = (*self.log.warnings(patterns), *plan_warnings(plan, partial))
        return dataclasses.replace(plan, warnings=warnings)


def _paths(*given: object) -> list[str]:
    return [os.fspath(each) for each in given if isinstance(each, str | os.PathLike)]


def plan_for(plans: Sequence[SlittingPlan], setup_cost: float) -> SlittingPlan:
    """Among the plans of a comparison, the one for the set-up cost that was asked for."""
    return min(plans, key=lambda plan: abs(plan.setup_cost - setup_cost))


def search_options(
    settings: PlantSettings, partial: Any = False, setup_cost: Any = UNSTATED, progress: Any = None
) -> SearchOptions:
    """What is given, over the plant file's."""
    setup_cost = settings.setup_cost if setup_cost is UNSTATED else setup_cost
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {fields.shown(progress)}")
    return {
        "partial": fields.flag(partial, "partial") or settings.partial,
        "setup_cost": fields.number(setup_cost, "setup_cost", 0, MAX_AMOUNT),
        "progress": progress,
    }
