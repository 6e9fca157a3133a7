"""One small instance and one small job that use every rule, each with a valid answer."""

import copy
from typing import Any

import ckp

Document = dict[str, Any]

_GROUPS = [
    {"name": "thin", "cost": 4, "min_width": 15, "max_width": 40, "loss": 1.2, "max_items": 3},
    {"name": "padded", "cost": 1, "min_width": 12, "pad": True},
]
_CUT = {
    "compartments": [
        {"group": "thin", "width": 21.4, "items": {"A": 2}},
        {"group": "padded", "width": 12, "items": {"P": 1}},
    ],
    "free_items": {"F": 2},
}


def instance() -> Document:
    return {
        "capacity": 100,
        "max_pieces": 5,
        "groups": copy.deepcopy(_GROUPS),
        "items": [
            {"name": "A", "width": 10.1, "value": 13, "limit": 3, "group": "thin"},
            {"name": "P", "width": 5, "value": 20, "limit": 1, "group": "padded"},
            {"name": "F", "width": 30, "value": 35},
        ],
    }


def solution() -> Document:
    figures = {"value": 111, "bound": 120, "optimal": False, "cost": 5, "waste": 14.8}
    return {"format": 1, **figures, **copy.deepcopy(_CUT)}


def job() -> Document:
    roll = {"name": "roll", "width": 102, "cost": 50, "trim": 2, "available": 3, "max_pieces": 5}
    return {
        "stock": [roll | {"group_costs": {"thin": 7}}],
        "groups": copy.deepcopy(_GROUPS),
        "items": [
            {"name": "A", "width": 10.1, "demand": 6, "group": "thin"},
            {"name": "P", "width": 5, "demand": 3, "group": "padded"},
            {"name": "F", "width": 30, "demand": 5, "surplus": 1},
        ],
    }


def plan() -> ckp.Plan:
    compartments = tuple(ckp.Compartment(**c) for c in copy.deepcopy(_CUT["compartments"]))
    pattern = ckp.Pattern("roll", 3, compartments, {"F": 2}, 16.8)
    return ckp.Plan(174, 150, False, (pattern,), ckp.Job.from_dict(job()))


def changed(document: Document, path: str, value: Any) -> Document:
    """The document with the entry at a path such as "items/0/width" set to the value."""
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("/"))
    entry: Any = document
    for key in parents:
        entry = entry[key]
    entry[last] = value
    return document


def paths(entry: Any, prefix: str = "") -> list[str]:
    """The path of every entry in a document."""
    if not isinstance(entry, dict | list):
        return []
    keys = entry if isinstance(entry, dict) else range(len(entry))
    return [p for key in keys for p in [f"{prefix}{key}", *paths(entry[key], f"{prefix}{key}/")]]


JUNK = [None, True, "", "x", -1, 0.5, 1e300, 10**5000, float("nan"), [], [[]], {}, {"x": {}}]
