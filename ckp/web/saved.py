"""One step of the work as a file, which docs/formats.md describes."""

import dataclasses
import datetime
import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.check.stated import Amendments, KnownRow, PlannedSize, StatedPlan
from ckp.formats.files import MemoryFile
from ckp.formats.plant.edits import editable
from ckp.formats.plant.rush_orders import rush_documents, rush_orders
from ckp.formats.questions import Flag
from ckp.solution import Compartment
from ckp.steel.input.plant import Plant
from ckp.steel.results.plan import CoilResult, Intermediate, OrderResult, SlitPattern, SlittingPlan
from ckp.web.inputs import Inputs
from ckp.web.search import Scenario
from ckp.web.work import Work
from ckp.widths.job import Job
from ckp.widths.plan import Pattern, Plan

_WORK = "work.json"
_PLAIN = ("chosen", "example", "seconds", "failure")
# All that reading a damaged file may raise.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ValueError, TypeError, LookupError, AttributeError),
)


def members_of(work: Work) -> dict[str, bytes]:
    """Return the files of a step's archive, by their names in it."""
    names: dict[MemoryFile, str] = {}

    def file(own: MemoryFile | None) -> Any:
        return own and {"name": own.name, "member": names.setdefault(own, f"files/{len(names)}")}

    def problem(own: Scenario | None) -> Any:
        return own and {
            "kind": own.inputs.kind,
            "orders": file(own.inputs.orders),
            "stock": file(own.inputs.stock),
            "answers": [each[:3] for each in own.inputs.answers],
            "settings": own.inputs.texts,
            "rush_orders": rush_documents(own.amendments.rush),
            "taken_out": own.amendments.taken_out,
            "known_orders": own.amendments.orders,
        }

    picked = next((at for at, each in enumerate(work.compared) if each is work.plan), None)
    document = {
        "format": fields.FORMAT,
        **{key: getattr(work, key) for key in _PLAIN},
        **{key: problem(getattr(work, key)) for key in ("problem", "planned_for", "compared_for")},
        "standing": [each[:3] for each in work.standing],
        "unadded": dict(work.unadded),
        "locked": sorted(work.locked),
        "dropped": sorted(work.dropped),
        "plan": _plan_document(work.plan) if work.plan and picked is None else picked,
        "compared": [each.to_dict() for each in work.compared],
        "earlier_file": file(work.given) if isinstance(work.given, MemoryFile) else None,
        "edited": _edited_document(work.given) if isinstance(work.given, StatedPlan) else None,
    }
    return {_WORK: json.dumps(document).encode(), **{name: own.data for own, name in names.items()}}


def archive(members: Mapping[str, bytes], summary: str) -> bytes:
    """Return a ZIP file, whose comment is the `summary`."""
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.comment = summary.encode(errors="replace")
        for name, content in members.items():
            file.writestr(name, content)
    return data.getvalue()


def work_of(members: Mapping[str, bytes]) -> Work:
    """Return the step that `members_of` gave. Raises one of `DAMAGE` if that cannot be done."""
    document, files = json.loads(members[_WORK]), dict[str, MemoryFile]()
    if document["format"] != fields.FORMAT:
        raise InputError("it was saved by a newer release of ckp")

    def file(own: Any) -> Any:
        return own and files.setdefault(
            own["member"], MemoryFile(own["name"], members[own["member"]])
        )

    def problem(own: Any) -> Any:
        if own is None:
            return None
        answers = tuple(Flag(*each) for each in own["answers"])
        inputs = Inputs(own["kind"], file(own["orders"]), file(own["stock"]), answers)
        records = (tuple(map(_record, own[key])) for key in ("taken_out", "known_orders"))
        amendments = Amendments(tuple(rush_orders(own["rush_orders"])), *records)
        return Scenario(inputs.with_settings(own["settings"]), amendments)

    plan, compared = document["plan"], tuple(map(_slitting_plan, document["compared"]))
    return Work(
        **{key: document[key] for key in _PLAIN},
        **{key: problem(document[key]) for key in ("problem", "planned_for", "compared_for")},
        standing=tuple(Flag(*each) for each in document["standing"]),
        unadded=tuple(document["unadded"].items()),
        locked=frozenset(document["locked"]),
        dropped=frozenset(document["dropped"]),
        plan=compared[plan] if isinstance(plan, int) else plan and _plan(plan),
        compared=compared,
        given=file(document["earlier_file"])
        or (document["edited"] and _edited(document["edited"])),
    )


def _plan_document(plan: Plan | SlittingPlan) -> dict[str, Any]:
    if isinstance(plan, SlittingPlan):
        return plan.to_dict()
    more = {"job": plan.job.to_dict(), "interrupted": plan.interrupted, "partial": plan.partial}
    return plan.to_dict() | more


def _plan(document: dict[str, Any]) -> Plan | SlittingPlan:
    if "job" not in document:
        return _slitting_plan(document)
    patterns = [
        _built(Pattern, each, compartments=[Compartment(**own) for own in each["compartments"]])
        for each in document["patterns"]
    ]
    plan: Plan = _built(Plan, document, patterns=patterns, job=Job.from_dict(document["job"]))
    return plan


def _slitting_plan(document: dict[str, Any]) -> SlittingPlan:
    def pattern(own: dict[str, Any]) -> Any:
        held = [_built(Intermediate, each) for each in own["intermediates"]]
        return _built(SlitPattern, own, intermediates=held)

    def dated(kind: type, own: dict[str, Any], key: str) -> Any:
        return _built(kind, own, **{key: own[key] and datetime.date.fromisoformat(own[key])})

    plan: SlittingPlan = _built(
        SlittingPlan,
        document,
        orders=[dated(OrderResult, each, "due") for each in document["orders"]],
        coils=[dated(CoilResult, each, "received") for each in document["coils"]],
        patterns=list(map(pattern, document["patterns"])),
        plant=Plant(**document["plant"]),
        rush_orders=rush_orders(document["rush_orders"]),
    )
    return plan


def _built(kind: type, document: Mapping[str, Any], **more: Any) -> Any:
    """Return the dataclass with those of the JSON's fields that it has. Lists become tuples."""
    given = {**document, **more}
    own = (each.name for each in dataclasses.fields(kind) if each.name in given)
    return kind(**{k: tuple(given[k]) if isinstance(given[k], list) else given[k] for k in own})


def _edited_document(plan: StatedPlan) -> dict[str, Any]:
    kept = ("source", "document", "setups", "faults", "settings", "sizes")
    records = [[kind, record] for (kind, _), record in plan.records.items()]
    return {key: getattr(plan, key) for key in kept} | {"records": records}


def _edited(document: dict[str, Any]) -> StatedPlan:
    records = {(kind, each[0]): _record(each) for kind, each in document["records"]}
    sizes = [PlannedSize(*each) for each in document["sizes"]]
    given: dict[str, Any] = {**document, "records": records, "sizes": sizes}
    return editable(StatedPlan(**given))


def _record(row: list[Any]) -> KnownRow:
    name, width, kg, cells, quantity = row
    return KnownRow(name, width, kg, tuple(map(tuple, cells)), quantity)
