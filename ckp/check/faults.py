"""The faults that a check has found, and the comparison of stated figures with true ones."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_LISTED

# The share by which a stated cost or value may differ from its exact sum: the promise of `optimal`.
_TOLERANCE = 1e-9
_HUGE = 1e100
Document = Mapping[str, Any]


class CheckResult(NamedTuple):
    """What a person is told of a result that was handed in. `summary` goes on from "valid"."""

    faults: list[str]
    summary: str = ""
    notes: Sequence[str] = ()


def as_object(value: Any, where: str, *required: str) -> Document:
    document = fields.mapping(value, where)
    for key in required:
        if key not in document:
            raise InputError(f"{where}: the field {key!r} is missing")
    return document


def as_document(value: Any, where: str, *required: str) -> Document:
    document = as_object(value, where, *required)
    if fields.count(document.get("format", fields.FORMAT), "format") != fields.FORMAT:
        raise InputError(f"format is {document['format']}, not {fields.FORMAT}")
    return document


def entries_of(pattern: Document, key: str, where: str) -> list[tuple[Any, str]]:
    """Return the entries of a list that may be left out, each with its place for a message."""
    entries = fields.sequence(pattern.get(key, ()), f"{where}{key}", MAX_LISTED)
    return [(entry, f"{where}{key}[{place}]") for place, entry in enumerate(entries)]


def look_up(name: Any, known: Document, kind: str, where: str) -> Any:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{where}: unknown {kind} {shown(name)}")
    return known[name]


class Faults(list[str]):
    """One message a fault. Totals are compared only while the reading is `complete`."""

    complete = True

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Record an entry that cannot be read. Totals that it would be part of mean nothing."""
        try:
            yield
        except InputError as error:
            self.append(str(error))
            self.complete = False

    def stated(self, entry: Document, key: str, where: str = "") -> float | None:
        if key in entry:
            try:
                return fields.number(entry[key], f"{where}{key}", -_HUGE, _HUGE)
            except InputError as error:
                self.append(str(error))
        return None

    def check_total(
        self, entry: Document, key: str, terms: list[Fraction], where: str = ""
    ) -> None:
        stated, true = self.stated(entry, key, where), float(sum(terms))
        # Rounding in a sum grows with its terms, however much they cancel.
        slack = _TOLERANCE * max(1, sum(map(abs, terms)))
        if stated is not None and self.complete and abs(stated - true) > slack:
            self.append(f"{where}{key} is stated as {stated}, but is {true:.15g}")

    def check_bound(self, answer: Document, key: str, sign: int) -> None:
        """Check that it lies above a value (sign 1) or below a cost (-1), and on it if optimal."""
        bound = self.stated(answer, "bound")
        optimal = fields.flag(answer.get("optimal", False), "optimal")
        if bound is None:
            return
        try:
            figure = fields.number(answer[key], key, -_HUGE, _HUGE)
        except InputError:
            return  # reported with the total
        gap, slack = sign * (bound - figure), 2 * _TOLERANCE * max(1, abs(figure))
        if gap < -slack:
            self.append(f"bound {bound} is {'below' if sign > 0 else 'above'} the {key} {figure}")
        elif optimal and gap > slack:
            self.append(f"optimal is true, but bound {bound} is not the {key} {figure}")
