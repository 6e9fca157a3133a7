"""How today's sheets and settings differ from those that an earlier plan was made for."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ckp.base.fields import shown
from ckp.base.terminal import number
from ckp.check.stated import PlannedSize, RowKind, StatedPlan
from ckp.formats.questions import some
from ckp.steel.input.model import Coil, Order

# A plan's tables round their widths, and their weights, by less than this.
ROUNDING = {"width": 0.01, "kg": 1}


def names_in(stated: StatedPlan, places: Iterable[int]) -> dict[RowKind, dict[str, None]]:
    names: dict[RowKind, dict[str, None]] = {"order": {}, "coil": {}}
    for pattern in (stated.document["patterns"][place] for place in places):
        names["coil"][pattern["coil"]] = None
        for held in pattern.get("intermediates", ()):
            names["order"] |= dict.fromkeys(held["strips"])
        names["order"] |= dict.fromkeys(pattern.get("free_strips", ()))
    return names


def gone(stated: StatedPlan, orders: Sequence[Order], coils: Sequence[Coil]) -> Iterator[str]:
    names = names_in(stated, range(len(stated.setups)))
    for kind, own in names.items():
        known = {record.name for record in (orders if kind == "order" else coils)}
        if missing := [name for name in own if name not in known]:
            yield f"no longer among the {kind}s: {some(missing)}"


def resized(
    stated: StatedPlan, places: Iterable[int], orders: Sequence[Order], coils: Sequence[Coil]
) -> Iterator[tuple[PlannedSize, str]]:
    """Yield the sizes in these patterns that the sheets no longer have, each with a sentence."""
    names = names_in(stated, places)
    records: dict[str, Mapping[str, Order | Coil]] = {
        "order": {order.name: order for order in orders},
        "coil": {coil.name: coil for coil in coils},
    }
    for size in stated.sizes:
        record = records[size.kind].get(size.name) if size.name in names[size.kind] else None
        now, unit = getattr(record, size.field, None), "mm" if size.field == "width" else "kg"
        if now is not None and not math.isclose(now, size.value, abs_tol=ROUNDING[size.field]):
            where = f"row {size.row}" if size.row else "the plan"
            then, today = (f"{number(round(each, 3))} {unit}" for each in (size.value, now))
            yield size, f"{size.kind} {shown(size.name)} has {then} in {where}, and now {today}"


def other_settings(stated: StatedPlan, settings: Mapping[str, Any]) -> Iterator[str]:
    then = stated.settings.items()
    if other := [f"{key} = {shown(old)}" for key, old in then if old != settings.get(key, old)]:
        yield f"it was made with other settings: {', '.join(other)}"
