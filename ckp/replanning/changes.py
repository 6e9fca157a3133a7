"""How today's sheets and settings differ from those that an earlier plan was made for."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ckp.base.fields import shown
from ckp.check.stated import PlannedSize, RowKind, StatedPlan
from ckp.formats.plant.problem import PlantProblem
from ckp.formats.plant.sheet_rows import ROUNDING
from ckp.formats.plant.shown_units import ShownUnits
from ckp.formats.questions import some
from ckp.steel.input.model import Coil, Order


def names_in(stated: StatedPlan, places: Iterable[int]) -> dict[RowKind, dict[str, None]]:
    names: dict[RowKind, dict[str, None]] = {"order": {}, "coil": {}}
    for pattern in (stated.document["patterns"][place] for place in places):
        names["coil"][pattern["coil"]] = None
        for held in pattern.get("intermediates", ()):
            names["order"] |= dict.fromkeys(held["strips"])
        names["order"] |= dict.fromkeys(pattern.get("free_strips", ()))
    return names


def gone(stated: StatedPlan, problem: PlantProblem) -> Iterator[str]:
    names = names_in(stated, range(len(stated.setups)))
    for kind, own in names.items():
        known = {record.name for record in (problem.orders if kind == "order" else problem.coils)}
        if missing := [name for name in own if name not in known]:
            yield f"no longer among the {kind}s: {some(missing)}"


def resized(
    stated: StatedPlan, places: Iterable[int], problem: PlantProblem
) -> Iterator[tuple[PlannedSize, str]]:
    """Yield the sizes in these patterns that the sheets no longer have, each with a sentence."""
    names, units = names_in(stated, places), ShownUnits(problem.sheets.units)
    records: dict[str, Mapping[str, Order | Coil]] = {
        "order": {order.name: order for order in problem.orders},
        "coil": {coil.name: coil for coil in problem.coils},
    }
    for size in stated.sizes:
        record = records[size.kind].get(size.name) if size.name in names[size.kind] else None
        now = getattr(record, size.field, None)
        if now is not None and not math.isclose(now, size.value, abs_tol=ROUNDING[size.field]):
            where = f"row {size.row}" if size.row else "the plan"
            text = units.size_text if size.field == "width" else units.mass_text
            then, today = map(text, (size.value, now))
            yield size, f"{size.kind} {shown(size.name)} has {then} in {where}, and now {today}"


def other_settings(stated: StatedPlan, settings: Mapping[str, Any]) -> Iterator[str]:
    then = stated.settings.items()
    if other := [f"{key} = {shown(old)}" for key, old in then if old != settings.get(key, old)]:
        yield f"it was made with other settings: {', '.join(other)}"
