"""What `slit` plans: the orders, the coils and the plant, with what their files said."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ckp.check.stated import Amendments, StatedPlan
from ckp.formats.files import PathLike
from ckp.formats.plant.inputs import PlantInputs, as_list, gather
from ckp.formats.plant.plans import stated_plan
from ckp.formats.plant.settings import PlantSettings
from ckp.formats.plant.sheet_rows import SheetRows
from ckp.formats.tables.options import ReadOptions
from ckp.formats.tables.reading import Reading, ReadLog, read_asking
from ckp.steel.input.done import DoneWork
from ckp.steel.input.earlier import Earlier
from ckp.steel.input.model import Coil, Order
from ckp.steel.input.plant import STEEL_DENSITY, Plant

Orders = PathLike | Iterable[Order]
Coils = PathLike | Iterable[Coil] | None


@dataclass(frozen=True, eq=False)
class PlantProblem:
    """The `orders` and the `coils` are the `sheets`' own, under the planner's `amendments`.

    The plan `before` is the one to go on from, and `earlier` is what the search keeps to of that.
    """

    orders: Sequence[Order]
    coils: Sequence[Coil]
    plant: Plant
    partial: bool
    setup_cost: float
    sheets: PlantInputs
    coil_rows: SheetRows
    sources: tuple[str, ...]  # the files' names
    options: ReadOptions
    log: ReadLog
    knows_mill: bool  # whether anybody has said that the plant has a mill, or has none
    warnings: tuple[str, ...] = ()  # about the earlier plan
    amendments: Amendments = Amendments()  # noqa: RUF009 (it is immutable)
    done: DoneWork = DoneWork()  # noqa: RUF009
    before: StatedPlan | None = None
    earlier: Earlier = Earlier()  # noqa: RUF009

    def read_plan(self, given: object) -> tuple["PlantProblem", StatedPlan]:
        """Read a plan that is handed back. Return the problem with the notes on that, and it."""
        reading = Reading(self.options, self.log.extended(()))
        stated = stated_plan(given, self.orders, self.coils, reading)
        return replace(self, log=reading.log), stated


def read_slitting(
    orders: Orders, coils: Coils, settings: PlantSettings, options: ReadOptions
) -> PlantProblem:
    """Read the orders and the coils, which are files or objects. See `read_asking` for errors."""
    plant = settings.plant
    if options.density is not None:
        plant = replace(plant, density=options.density)
    elif plant.density != STEEL_DENSITY:
        options = replace(options, density=plant.density)
    read = partial(gather, as_list(orders, "orders"), as_list(coils, "coils"))
    sheets, log = read_asking(read, options)
    given = sheets.orders, sheets.coils, plant, settings.partial, settings.setup_cost
    coil_rows = SheetRows("coil", sheets.coils, sheets.coil_tables)
    sources = tuple(dict.fromkeys(map(os.path.basename, paths_among(orders, coils))))
    return PlantProblem(*given, sheets, coil_rows, sources, options, log, settings.knows_mill)


def paths_among(*given: object) -> list[str]:
    return [os.fspath(each) for each in given if isinstance(each, str | os.PathLike)]
