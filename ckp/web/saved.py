"""One step of the work as a file, which docs/formats.md describes."""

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
from ckp.formats.plant.stored import CHANGED, DONE, RUSH
from ckp.replanning.edits import editable
from ckp.web.inputs import KINDS, Inputs, restored, stored
from ckp.web.search import Scenario
from ckp.web.work import Work

_WORK = "work.json"
_PLAIN = ("chosen", "example", "seconds", "begin", "failure")
_SCENARIOS = {"problem": "scenario", "planned_for": "planned_for", "compared_for": "compared_for"}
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

    def scenario(own: Scenario | None) -> Any:
        return own and {
            "kind": own.inputs.kind.name,
            "orders": file(own.inputs.orders),
            "stock": file(own.inputs.stock),
            "answers": [stored(each) for each in own.inputs.answers],
            "settings": own.inputs.texts,
            RUSH.key: RUSH.documents(own.amendments.rush),
            CHANGED.key: CHANGED.documents(own.amendments.changed),
            DONE.key: DONE.documents(own.amendments.done),
            "taken_out": own.amendments.taken_out,
            "known_orders": own.amendments.orders,
        }

    picked = next((at for at, each in enumerate(work.compared) if each is work.plan), None)
    document = {
        "format": fields.FORMAT,
        **{key: getattr(work, key) for key in _PLAIN},
        **{key: scenario(getattr(work, own)) for key, own in _SCENARIOS.items()},
        "standing": [stored(each) for each in work.standing],
        "unadded": dict(work.unadded),
        "locked": sorted(work.locked),
        "dropped": sorted(work.dropped),
        "plan": work.inputs.kind.saved(work.plan) if work.plan and picked is None else picked,
        "compared": [*map(work.inputs.kind.saved, work.compared)],
        "earlier_file": file(work.given) if isinstance(work.given, MemoryFile) else None,
        "edited": _edited_document(work.given) if isinstance(work.given, StatedPlan) else None,
    }
    return {_WORK: json.dumps(document).encode(), **{name: own.data for own, name in names.items()}}


def archive(members: Mapping[str, bytes], summary: str) -> bytes:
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

    def scenario(own: Any) -> Any:
        if own is None:
            return None
        answers = tuple(restored(*each) for each in own["answers"])
        inputs = Inputs(KINDS[own["kind"]], file(own["orders"]), file(own["stock"]), answers)
        amendments = Amendments(
            rush=RUSH.from_documents(own[RUSH.key]),
            taken_out=tuple(map(_record, own["taken_out"])),
            orders=tuple(map(_record, own["known_orders"])),
            changed=CHANGED.from_documents(own[CHANGED.key]),
            done=DONE.from_documents(own[DONE.key]),
        )
        return Scenario(inputs.with_settings(own["settings"]), amendments)

    plan_of = KINDS[document["problem"]["kind"]].restored
    plan, compared = document["plan"], tuple(map(plan_of, document["compared"]))
    return Work(
        **{key: document[key] for key in _PLAIN},
        **{own: scenario(document[key]) for key, own in _SCENARIOS.items()},
        standing=tuple(restored(*each) for each in document["standing"]),
        unadded=tuple(document["unadded"].items()),
        locked=frozenset(document["locked"]),
        dropped=frozenset(document["dropped"]),
        plan=compared[plan] if isinstance(plan, int) else plan and plan_of(plan),
        compared=compared,
        given=file(document["earlier_file"])
        or (document["edited"] and _edited(document["edited"])),
    )


def _edited_document(plan: StatedPlan) -> dict[str, Any]:
    kept = ("source", "document", "setups", "faults", "settings", "sizes", "last_number", "ranks")
    records = [[kind, record] for (kind, _), record in plan.records.items()]
    return {key: getattr(plan, key) for key in kept} | {
        "records": records,
        "knives": [*plan.knives.items()],
    }


def _edited(document: dict[str, Any]) -> StatedPlan:
    records = {(kind, each[0]): _record(each) for kind, each in document["records"]}
    sizes = [PlannedSize(*each) for each in document["sizes"]]
    given: dict[str, Any] = {**document, "records": records, "sizes": sizes}
    given["knives"] = {number: tuple(knives) for number, knives in document["knives"]}
    return editable(StatedPlan(**given))


def _record(row: list[Any]) -> KnownRow:
    name, width, kg, cells, quantity = row
    return KnownRow(name, width, kg, tuple(map(tuple, cells)), quantity)
