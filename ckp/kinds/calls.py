"""`read` and `check`, for a problem of any kind."""

import copy
import dataclasses
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ckp.arguments import vector
from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.limits import MAX_GROUPS, MAX_ITEMS, MAX_STOCK
from ckp.formats.bpplib import parse_bpplib
from ckp.formats.files import PathLike, json_text, naming, read_bytes
from ckp.formats.strict_json import parse_json
from ckp.jobs.job import JobBase
from ckp.kinds import kind_of, kinds
from ckp.model import Instance

if TYPE_CHECKING:
    from ckp import boxes, rectangles

# A stock has an object for its groups' costs. The top object and its three lists count too.
_MOST_ENTRIES = MAX_ITEMS + MAX_GROUPS + 2 * MAX_STOCK + 4


def read(path: PathLike) -> Any:
    """Return the instance or the job that a file holds.

    Args:
        path: A JSON file, or a job in BPPLIB's text format. "-" is standard input.

    Returns:
        An `Instance` or a `Job`, of the file's geometry. A type checker takes it for any of them.

    Raises:
        InputError: The file cannot be read, or is not valid.
    """
    content = read_bytes(path)
    opening = content[:1000].decode(json.detect_encoding(content), "replace").lstrip()[:1]
    if opening not in "{[0123456789" and not str(path).lower().endswith(".json"):
        raise InputError(
            f"{path}: this is neither JSON nor BPPLIB text. "
            "For an order list, use: ckp plan FILE --stock-width N"
        )
    text = json_text(content, path)
    with naming(path):
        first = text.lstrip()[:1]
        if not first:
            raise InputError("the file is empty")
        if first in "0123456789":
            return parse_bpplib(text)
        data = parse_json(text, _MOST_ENTRIES)
        return (_model_of(data) if isinstance(data, dict) else Instance).from_dict(data)


def _model_of(document: dict[str, Any]) -> Any:
    """Return the class that claims a JSON object, or else the first one of its geometry."""
    geometry, first = document.get("geometry", "widths"), None
    if "geometry" not in document and "length" in document:
        own = "boxes" if "height" in document else "rectangles"
        raise InputError(f'the field "geometry" is missing. This file needs "geometry": "{own}"')
    for kind in kinds():
        if kind.geometry == geometry and kind.claims(document):
            return kind.model
        first = first or (kind.geometry == geometry and kind.model)
    if not first:
        known = dict.fromkeys(kind.geometry for kind in kinds())
        raise InputError(
            f"unknown geometry {fields.shown(geometry)}{fields.suggestion(geometry, known)}"
        )
    return first


def check(
    problem: "Instance | rectangles.Instance | boxes.Instance | JobBase[Any]",
    answer: object,
    *,
    values: ArrayLike | None = None,
    costs: ArrayLike | None = None,
) -> list[str]:
    """Check a solution or a plan against every rule, without the solvers.

    Its stated figures are recomputed. Its bound is only compared with them, not proven.

    Args:
        problem: The instance or the job.
        answer: A `Solution` of the instance or a `Plan` for the job, or the JSON object of one.
        values, costs: Those that the solution was priced under, in the place of the instance's.

    Returns:
        A message for each rule that the answer breaks. An empty list means that it is valid.

    Raises:
        InputError: The problem is neither an instance nor a job, or `values` or `costs` is wrong.
    """
    kind = kind_of(problem)
    if values is not None or costs is not None:
        if kind.result_name != "solution":
            raise InputError("values and costs apply only to the solution of an instance")
        changes: Any = {"items": _with(problem.items, "value", values)}
        changes["groups"] = _with(problem.groups, "cost", costs)
        problem = dataclasses.replace(problem, **changes)  # type: ignore[type-var]
    return kind.check(kind.from_model(problem, {}), answer).faults


def _with(records: Sequence[Any], key: str, numbers: ArrayLike | None) -> Sequence[Any]:
    """Return copies of the records with these numbers, of any sign, in one field."""
    if numbers is None:
        return records
    copies, own = list(map(copy.copy, records)), vector(numbers, f"{key}s", len(records))
    for record, number in zip(copies, own.tolist(), strict=True):
        fields.store(record, **{key: number})
    return copies
