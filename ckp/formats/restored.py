"""Plans as objects again, from JSON that ckp has saved itself."""

import dataclasses
import datetime
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from ckp import boxes, rectangles
from ckp.formats.plant.stored import CHANGED, DONE, RUSH
from ckp.rectangles.plan import PlacedLeftover
from ckp.solution import Compartment
from ckp.steel.input.plant import Plant
from ckp.steel.results.plan import (
    CoilResult,
    Intermediate,
    OrderResult,
    SetupChange,
    SlitPattern,
    SlittingPlan,
)
from ckp.widths.job import Job
from ckp.widths.plan import Pattern, Plan


def cutting_plan(document: dict[str, Any]) -> Plan:
    patterns = [
        _built(Pattern, each, compartments=[Compartment(**own) for own in each["compartments"]])
        for each in document["patterns"]
    ]
    plan: Plan = _built(Plan, document, patterns=patterns, job=Job.from_dict(document["job"]))
    return plan


def sheet_plan(document: dict[str, Any]) -> rectangles.Plan:
    plan: rectangles.Plan = _placed(
        rectangles, document, leftovers=PlacedLeftover, cuts=rectangles.Cut
    )
    return plan


def loading_plan(document: dict[str, Any]) -> boxes.Plan:
    plan: boxes.Plan = _placed(boxes, document)
    return plan


def _placed(model: ModuleType, document: dict[str, Any], **lists: type) -> Any:
    """Return a plan whose items have places. Its patterns have further `lists` of these classes."""

    def each(kind: type, entries: list[Any]) -> list[Any]:
        return [_built(kind, entry) for entry in entries]

    def pattern(own: dict[str, Any]) -> Any:
        held = [c | {"items": each(model.PlacedItem, c["items"])} for c in own["compartments"]]
        more = {key: each(kind, own[key]) for key, kind in lists.items()}
        free = each(model.PlacedItem, own["free_items"])
        return _built(
            model.Pattern, own, compartments=each(model.Compartment, held), free_items=free, **more
        )

    job, patterns = model.Job.from_dict(document["job"]), [*map(pattern, document["patterns"])]
    return _built(model.Plan, document, patterns=patterns, job=job)


def slitting_plan(document: dict[str, Any]) -> SlittingPlan:
    def pattern(own: dict[str, Any]) -> Any:
        held = [_built(Intermediate, each) for each in own["intermediates"]]
        return _built(SlitPattern, own, intermediates=held)

    def moment(text: str | None) -> datetime.datetime | None:
        return datetime.datetime.fromisoformat(text) if text else None

    def dated(kind: type, own: dict[str, Any], key: str) -> Any:
        day = own[key] and datetime.date.fromisoformat(own[key])
        return _built(kind, own, **{key: day}, ready=moment(own.get("ready")))

    plan: SlittingPlan = _built(
        SlittingPlan,
        document,
        orders=[dated(OrderResult, each, "due") for each in document["orders"]],
        coils=[dated(CoilResult, each, "received") for each in document["coils"]],
        patterns=list(map(pattern, document["patterns"])),
        plant=Plant(**document["plant"]),
        **{each.key: each.from_documents(document[each.key]) for each in (RUSH, CHANGED, DONE)},
        changes=[SetupChange(**each) for each in document["changes"]],
        setup_numbers=[each["number"] for each in document["run_list"]],
        begin=moment(document["begin"]),
    )
    return plan


def _built(kind: type, document: Mapping[str, Any], **more: Any) -> Any:
    """Return the dataclass with those of the JSON's fields that it has. Lists become tuples."""
    given = {**document, **more}
    own = (each.name for each in dataclasses.fields(kind) if each.name in given)
    return kind(**{k: tuple(given[k]) if isinstance(given[k], list) else given[k] for k in own})
