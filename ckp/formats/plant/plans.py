"""A slitting plan that is handed back, to be checked or to be started from."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_AMOUNT, MAX_COIL_WIDTH, MAX_PARTS, MAX_PIECES
from ckp.check.stated import KnownRow, PlannedSize, RowKind, StatedPlan
from ckp.formats.files import json_text, naming, read_bytes
from ckp.formats.plant.cutting_list import read_cutting_list, with_edits_noted
from ckp.formats.plant.stored import CHANGED, DONE, RUSH
from ckp.formats.sheets.workbook import TABLE_ENDINGS, is_workbook
from ckp.formats.strict_json import parse_json
from ckp.formats.tables.reading import Reading
from ckp.steel.input.model import Coil, Order
from ckp.steel.results.plan import SlittingPlan
from ckp.steel.rules import grade_key


def _counts(value: Any, where: str) -> dict[str, int]:
    """Return the counts of strips, checked against the most that any coil has room for."""
    return {
        fields.name(name, where): fields.count(count, f"{where}[{shown(name)}]", 1, MAX_COIL_WIDTH)
        for name, count in fields.mapping(value, where).items()
    }


def _cells(value: Any, where: str) -> dict[str, str]:
    return {str(title): str(text) for title, text in fields.mapping(value, where).items()}


_NUMBER, _NAME = fields.number, fields.name
_PARTS = partial(fields.count, low=1, high=MAX_PARTS)
_SETUP = partial(fields.count, low=1, high=MAX_PIECES)
_FIGURES = (
    *("cost", "bound", "coils_used", "material_yield", "setups", "second_cut_setups"),
    *("coils_kg", "strips_kg", "scrap_kg", "leftover_kg", "returned_kg", "usable_leftover_kg"),
    *("rolled_kg", "annealed_kg", "machine_minutes", "second_cut_minutes", "locked_patterns"),
    "put_backs",
)
_STOCK = [{"name": _NAME, "count": _NUMBER, "kg": _NUMBER}]
# The fields that are read. Those with a ? may be left out, and with ?? may be null too.
_SCHEMA: dict[str, Any] = {
    "patterns": [
        {
            "coil": _NAME,
            "coils": partial(fields.number, low=1 / MAX_AMOUNT**2, high=MAX_PIECES),
            "intermediates?": [
                {"strips": _counts, "parts?": _PARTS}
                | {"width?": _NUMBER, "padding?": _NUMBER}
                | {"thicknesses?": [_NUMBER], "knives?": [_NUMBER]}
            ],
            "free_strips?": _counts,
            "parts?": _PARTS,
            "leftover?": _NUMBER,
            "knives?": [_NUMBER],
        }
    ],
    "unmet?": [{"name": _NAME}],
    "orders?": [
        {"name": _NAME, "ordered_kg??": _NUMBER, "produced_kg": _NUMBER}
        | {
            "met": fields.flag,
            "reason??": lambda text, _: text,
            "width?": _NUMBER,
            "details??": _cells,
        }
        | {"ordered_strips??": _NUMBER, "priority??": _NUMBER, "due??": _NAME}
    ],
    "coils?": [
        {"name": _NAME, "used": _NUMBER, "thickness??": _NUMBER, "grade??": _NAME}
        | {"width?": _NUMBER, "kg?": _NUMBER, "count?": _NUMBER, "details??": _cells}
    ],
    "run_list?": [
        {"grade??": _NAME, "thickness??": _NUMBER, "knives": [_NUMBER]}
        | {"patterns": [_NUMBER], "knives_moved": _NUMBER, "number?": _SETUP, "checksum?": _NAME}
    ],
    "plant?": {f"{key}?": _NUMBER for key in ("kerf", "edge_trim", "intermediate_loss")},
    "last_number?": partial(fields.count, high=MAX_PIECES),
    "taken_out?": [_NAME],
    "leftovers?": _STOCK,
    "remaining_stock?": _STOCK,
    **{f"{figure}?": _NUMBER for figure in _FIGURES},
}


def is_slitting_plan(document: Any) -> bool:
    patterns = document.get("patterns") if isinstance(document, dict) else None
    if not isinstance(patterns, list):
        return False
    return "plant" in document or any(isinstance(p, dict) and "coil" in p for p in patterns[:1])


def stated_plan(
    given: Any, orders: Sequence[Order], coils: Sequence[Coil], reading: Reading
) -> StatedPlan:
    """Return a plan from its object, its JSON object, or a file with that or its cutting list."""
    if isinstance(given, StatedPlan):
        return given
    if isinstance(given, SlittingPlan):
        given = given.to_dict()
    if isinstance(given, Mapping):
        return from_json(given, "the plan")
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"start must be a slitting plan, its JSON or a path, not {shown(given)}")
    data = read_bytes(given)
    if is_workbook(data) or os.fspath(given).lower().endswith(TABLE_ENDINGS):
        return read_cutting_list(data, str(given), orders, coils, reading)
    text = json_text(data, given)
    with naming(given):
        document = parse_json(text)
    return from_json(document, str(given))


def from_json(document: Any, source: str) -> StatedPlan:
    with naming(source):
        if not is_slitting_plan(dict(document) if isinstance(document, Mapping) else None):
            raise InputError("this is not a slitting plan. Give the JSON that ckp slit prints")
        fields.require_format(document)
        plan = _checked(document, _SCHEMA, "")
        rush = RUSH.from_documents(document.get(RUSH.key, ()))
        changed = CHANGED.from_documents(document.get(CHANGED.key, ()))
        done = DONE.from_documents(document.get(DONE.key, ()))
        _restore_strip_order(plan)
        setups = _setup_numbers(plan)
    settings = dict(given) if isinstance(given := document.get("plant"), dict) else {}
    settings |= {key: document[key] for key in document.keys() & {"setup_cost"}}
    recorded: list[tuple[Any, Any]] = [("order", "width"), ("coil", "width"), ("coil", "kg")]
    sizes = [
        PlannedSize(kind, each["name"], key, each[key])
        for kind, key in recorded
        for each in plan.get(f"{kind}s", ())
        if key in each
    ]
    records = dict([*_records(plan, "order"), *_records(plan, "coil")])
    locked = frozenset(setups[: max(0, int(plan.get("locked_patterns", 0)))])
    stated = StatedPlan(
        source, plan, setups, settings=settings, sizes=sizes, records=records, locked=locked
    )
    pairs = zip(setups, plan["patterns"], strict=True)
    short = (each for each in plan.get("orders", ()) if not each["met"])
    stated = replace(
        stated,
        knives={number: each["knives"] for number, each in pairs if "knives" in each},
        last_number=plan.get("last_number", 0),
        ranks={each["name"]: (each.get("priority"), each.get("due")) for each in short},
    )
    sums = {
        e["number"]: e["checksum"]
        for e in plan.get("run_list", ())
        if {"number", "checksum"} <= {*e}
    }
    stated = with_edits_noted(stated, sums)
    taken_out = (stated.record("coil", name) for name in plan.get("taken_out", ()))
    return stated.amended(rush, taken_out, changed, done)


def _setup_numbers(plan: Mapping[str, Any]) -> list[int]:
    """Return each pattern's set-up: by the run list's numbers, or else the next that are free."""
    steels = {c["name"]: (c.get("grade"), c.get("thickness")) for c in plan.get("coils", ())}
    listed: dict[str, list[int]] = {}
    for each in (each for each in plan.get("run_list", ()) if "number" in each):
        own = grade_key(each.get("grade")), each.get("thickness"), each["knives"]
        listed.setdefault(repr(own), []).append(each["number"])
    given = [number for own in listed.values() for number in own]
    if len(set(given)) < len(given):
        raise InputError("run_list: two set-ups have one number")
    last = max([plan.get("last_number", 0), *given]) if given else 0
    numbers: dict[str, int] = {}
    setups = []
    for place, each in enumerate(plan["patterns"]):
        layout = each.get("knives", (each.get("intermediates"), each.get("free_strips")))
        grade, thickness = steels.get(each["coil"], (None, None))
        key = repr((grade_key(grade), thickness, place < plan.get("locked_patterns", 0), layout))
        if key not in numbers:
            alike = listed.get(repr((grade_key(grade), thickness, layout)))
            numbers[key] = alike.pop(0) if alike else (last := last + 1)
        setups.append(numbers[key])
    return setups


def _restore_strip_order(plan: dict[str, Any]) -> None:
    """List the strips as the knives place them, since a program may have sorted the JSON's keys."""
    widths = {each["name"]: each.get("width") for each in plan.get("orders", ())}
    kerf = plan.get("plant", {}).get("kerf", 0)

    def restore(holder: dict[str, Any], key: str, edge: str, before: int = 0) -> None:
        sides = [*[0] * (plan.get("plant", {}).get(edge) == 0), *holder.get("knives", ())]
        sizes = [round(b - a - kerf * bool(at), 6) for at, (a, b) in enumerate(pairwise(sides))]
        runs = [size for size, _ in groupby(sizes[before:])]
        if key in holder and len(places := {s: at for at, s in enumerate(runs)}) == len(runs):
            names = sorted(holder[key], key=lambda name: places.get(widths.get(name), len(runs)))
            holder[key] = {name: holder[key][name] for name in names}

    for pattern in plan["patterns"]:
        restore(pattern, "free_strips", "edge_trim", len(pattern.get("intermediates", ())))
        for each in pattern.get("intermediates", ()):
            restore(each, "strips", "intermediate_loss")


def _records(
    plan: Mapping[str, Any], kind: RowKind
) -> Iterator[tuple[tuple[RowKind, str], KnownRow]]:
    rows, taken_out = plan.get(f"{kind}s", ()), Counter(plan.get("taken_out", ()))
    titles = dict.fromkeys(title for each in rows for title in each.get("details", ()))
    for each in rows:
        cells = tuple((title, each.get("details", {}).get(title, "")) for title in titles)
        name, quantity = each["name"], each.get("ordered_kg") or each.get("ordered_strips")
        if "count" in each:
            quantity = each["count"] + taken_out[name]
        yield (kind, name), KnownRow(name, each.get("width"), each.get("kg"), cells, quantity)


def _checked(value: Any, schema: Any, where: str) -> Any:
    """Return the value with only the fields of the schema."""
    if callable(schema):
        return schema(value, where)
    if isinstance(schema, list):
        rows = fields.sequence(value, where, MAX_PIECES)
        return [_checked(each, schema[0], f"{where}[{at}]") for at, each in enumerate(rows)]
    given, checked = fields.mapping(value, where), {}
    for marked, inner in schema.items():
        key = marked.rstrip("?")
        if key not in given and key == marked:
            raise InputError(f"{where or 'the plan'}: {key} is missing")
        if key in given and not (given[key] is None and marked.endswith("??")):
            checked[key] = _checked(given[key], inner, f"{where}.{key}".lstrip("."))
    return checked
