"""Checks of single fields. Each returns the clean value or raises an InputError naming `where`."""

import dataclasses
import math
import numbers
import reprlib
from collections.abc import Callable, Collection, Mapping
from decimal import Context, Decimal
from typing import Any, TypeVar

import numpy as np

from ckp.base.errors import FieldError, InputError
from ckp.base.limits import MAX_COUNT, MAX_NAME, MAX_SIDE, MAX_VALUE, MAX_WIDTH

FORMAT = 1
MICRO = 10**6
# The caller's own decimal context may have any precision.
_DIGITS = Context(prec=40)

T = TypeVar("T")
# Takes a value and its place, as the checks here do.
Check = Callable[[Any, str], Any]


def shown(value: object) -> str:
    """Return a short, escaped form of a user's value for a message."""
    if isinstance(value, np.generic):
        value = value.item()
    try:
        return repr(value[:80]) if isinstance(value, str) else reprlib.repr(value)
    except ValueError:  # Python refuses to write out a huge integer
        return "a number too long to show"


def number(value: Any, where: str, low: float = -MAX_VALUE, high: float = MAX_VALUE) -> float:
    """Return a finite number within [low, high]. Integers stay integers."""
    clean: float
    if type(value) is int or type(value) is float:
        clean = value
    elif isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{where} must be a number, not {shown(value)}")
    elif isinstance(value, numbers.Integral):
        clean = int(value)
    elif isinstance(value, np.floating):
        clean = float(str(value))  # a float32 stands for the decimal that it prints as
    else:
        try:
            clean = float(value)
        except (OverflowError, ValueError):
            clean = math.nan
    if isinstance(clean, float) and not math.isfinite(clean):
        raise InputError(f"{where} must be a finite number, not {shown(value)}")
    if clean < low:
        raise InputError(f"{where} must be at least {low:g}, not {shown(value)}")
    if clean > high:
        raise InputError(f"{where} must be at most {high:g}, not {shown(value)}")
    return clean


def to_micro(value: float) -> int:
    """Return a width as a whole number of millionths."""
    return (
        value * MICRO if isinstance(value, int) else round(Decimal(repr(value)).scaleb(6, _DIGITS))
    )


def from_micro(micro: int) -> float:
    """Return the width that is so many millionths: an integer where it is whole."""
    return micro / MICRO if micro % MICRO else micro // MICRO


def width(value: Any, where: str, *, zero: bool = False) -> float:
    """Return a width of at most six decimals, with float noise rounded away."""
    raw = number(value, where, high=MAX_WIDTH)
    clean = from_micro(to_micro(raw))
    if raw < 0 or (clean == 0 and not zero):
        least = "at least 0" if zero else "at least 0.000001" if raw > 0 else "greater than 0"
        raise InputError(f"{where} must be {least}, not {shown(value)}")
    if abs(clean - raw) > 1e-9 + 1e-15 * raw:
        raise InputError(f"{where} has more than six decimals: {shown(value)}. Round it first")
    return clean


def width_or_zero(value: Any, where: str) -> float:
    """Return a width that may be 0, such as a kerf."""
    return width(value, where, zero=True)


def side(value: Any, where: str, *, zero: bool = False) -> float:
    """Return a width along which places are stated, as a sheet's or a container's."""
    return width(number(value, where, high=MAX_SIDE), where, zero=zero)


def cost(value: Any, where: str) -> float:
    return number(value, where, low=0)


def count(value: Any, where: str, low: int = 0, high: int = MAX_COUNT) -> int:
    """Return a whole number within [low, high]."""
    if type(value) is int and low <= value <= high:
        return value
    clean = number(value, where, low, high)
    if clean != int(clean):
        raise InputError(f"{where} must be a whole number, not {shown(value)}")
    return int(clean)


def limit(value: Any, where: str) -> int | None:
    """Return a count, or None for no limit."""
    return None if value is None else count(value, where)


def seconds(value: Any, where: str = "time_limit") -> float:
    """Return a limit on time or work. None and infinity mean no limit."""
    if value is None or (isinstance(value, float) and value == math.inf):
        return math.inf
    return number(value, where, low=0)


def gap(value: Any) -> float:
    share = number(value, "gap", low=0)
    if share >= 1:
        raise InputError(f"gap must be less than 1, not {shown(value)}. It is a share: 0.01 is 1%")
    return share


def flag(value: Any, where: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{where} must be true or false, not {shown(value)}")
    return bool(value)


def name(value: Any, where: str) -> str:
    if not isinstance(value, str) or not value:
        raise InputError(f"{where} must be a non-empty string, not {shown(value)}")
    if len(value) > MAX_NAME:
        raise InputError(f"{where} is longer than {MAX_NAME} characters: {shown(value)}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{where} is not valid Unicode: {shown(value)}") from None
    return str(value)


def suggestion(word: object, known: Collection[str]) -> str:
    """Return the end of a message about an unknown word: the nearest known one, or the choices."""
    import difflib

    near = difflib.get_close_matches(str(word)[:80].lower(), known, n=1, cutoff=0.5)
    if near:
        return f"; did you mean {shown(near[0])}?"
    return f"; choose from {', '.join(map(shown, known))}" if 0 < len(known) <= 12 else ""


def sequence(values: Any, where: str, most: int) -> list[Any]:
    # A set has no order, and NumPy's 0-d array only claims to be iterable.
    if isinstance(values, str | bytes | Mapping | set | frozenset) or not np.iterable(values):
        raise InputError(f"{where} must be a list, not {shown(values)}")
    rows = [row for _, row in zip(range(most + 1), values, strict=False)]
    if len(rows) > most:
        raise InputError(f"{where} holds more than {most:,} entries, the most that ckp accepts")
    return rows


def mapping(value: Any, where: str) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be an object, not {shown(value)}")
    return value


def named(values: Any, kind: type[T], where: str, most: int) -> tuple[T, ...]:
    """Return a list of objects of one kind, no two with the same name."""
    rows = sequence(values, where, most)
    seen = set()
    for index, row in enumerate(rows):
        if not isinstance(row, kind):
            raise InputError(f"{where}[{index}] must be a ckp.{kind.__name__}, not {shown(row)}")
        label = rows[index].name
        if label in seen:
            raise InputError(f"{where}[{index}]: duplicate name {shown(label)}")
        seen.add(label)
    return tuple(rows)


def optional(check: Check) -> Check:
    """Return a check that lets None pass."""
    return lambda value, where: None if value is None else check(value, where)


def check_record(record: Any, kind: str, checks: Mapping[str, Check]) -> None:
    """Put a frozen dataclass's name and other fields in their clean form, or raise `FieldError`."""
    own, key, label = record.__dict__, "name", ""
    try:
        label = own[key] = name(own[key], f"the {kind}'s name")
        for key, check in checks.items():
            own[key] = check(own[key], key)
    except InputError as error:
        raise FieldError(kind, label, key, str(error)) from None


def store(record: object, **clean: object) -> None:
    """Put checked values into a frozen dataclass."""
    record.__dict__.update(clean)


def arguments(kind: Any, data: Any, where: str) -> dict[str, Any]:
    """Return the JSON object `data` as arguments of the dataclass `kind`."""
    known = {field.name: field for field in dataclasses.fields(kind) if field.init}
    for key in mapping(data, where):
        if key not in known:
            raise InputError(f"{where}: unknown field {shown(key)}{suggestion(key, known)}")
    for key, field in known.items():
        if key not in data and field.default is field.default_factory is dataclasses.MISSING:
            raise InputError(f"{where}: the field {key!r} is missing")
    return dict(data)


def require_format(data: Mapping[str, Any]) -> None:
    version = data.get("format", FORMAT)
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(f"format is {shown(version)}, but this ckp reads format {FORMAT}")


def document(kind: Any, data: Any, where: str) -> dict[str, Any]:
    """Return the `arguments` of a top-level object, which may name its format and its geometry."""
    require_format(mapping(data, where))
    if (geometry := data.get("geometry", own := getattr(kind, "geometry", "widths"))) != own:
        raise InputError(f"{where}: geometry is {shown(geometry)}, not {own!r}")
    data = {key: value for key, value in data.items() if key not in ("format", "geometry")}
    return arguments(kind, data, where)


def records(kind: Callable[..., T], rows: Any, where: str, most: int) -> list[T]:
    """Return a JSON list of objects as instances of the dataclass `kind`."""
    built = []
    for index, row in enumerate(sequence(rows, where, most)):
        given = arguments(kind, row, f"{where}[{index}]")
        try:
            built.append(kind(**given))
        except InputError as error:
            raise InputError(f"{where}[{index}]: {error}") from None
    return built


def plain(record: Any) -> dict[str, Any]:
    """Return a flat dataclass as a JSON object."""
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
