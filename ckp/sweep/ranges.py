"""The ranges that a set of random instances is drawn from, and the paper's sets A–P."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_DRAWN, MAX_GROUPS, MAX_ITEMS, MAX_STAGES
from ckp.formats.files import PathLike, naming, read_text
from ckp.formats.toml import parse_toml
from ckp.sweep.placed import LOAD_SETS, SHEET_SETS, PlacedRanges, Range

# A name is written into CSV files as it is.
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,39}")
CORRELATIONS = ("margin", "uncorrelated", "weak", "strong", "equal")
_MOST_DECIMALS = 6
_POSITIVE = ("capacity", "widths", "max_width", "length", "width", "max_longer", "max_shorter")
_STAGES = ("stages", "group_stages")
_LEAST = dict.fromkeys((*_POSITIVE, *_STAGES, "height", "sides"), 1) | {"margins": -MAX_DRAWN}
_OPTIONAL = ("max_pieces", "max_items", "max_weight", "group_limits", "free_limits", *_STAGES)


@dataclass(frozen=True)
class Ranges:
    """Closed ranges of whole numbers. The defaults are set A.

    An item's width is drawn to so many `decimals`, and `correlation` says how its value follows
    from it. In the paper that is the width plus a margin, which is drawn to six decimals so that
    no method meets a tie. None is no limit.
    """

    capacity: Range = (1200, 1200)
    max_pieces: Range | None = None
    groups: Range = (2, 7)
    costs: Range = (1, 100)
    min_width: Range = (154, 154)
    max_width: Range = (456, 456)
    loss: Range = (12, 12)
    pad: bool = False
    max_items: Range | None = None
    group_items: Range = (2, 6)
    free_items: Range = (1, 3)
    widths: Range = (36, 105)
    margins: Range = (1, 100)
    group_limits: Range | None = (1, 3)
    free_limits: Range | None = (1, 3)
    decimals: int = 0
    correlation: str = "margin"

    @property
    def steps(self) -> int:
        """The steps of the grid in one unit of width."""
        return int(10**self.decimals)

    def conflict(self) -> str | None:
        """Return how two ranges can be drawn so that they do not go together, if they can."""
        if self.min_width[1] > self.max_width[0]:
            return "min_width can be drawn greater than max_width"
        if self.correlation != "margin" and self.margins != Ranges.margins:
            return f"margins have no part in correlation {self.correlation!r}"
        return None


_FACTORS = itertools.product(
    [(1, 3), (4, 10)], [(36, 105), (36, 444)], [(1, 3), (4, 15)], [(1, 3), (4, 15)]
)
PAPER_SETS = {
    name: Ranges(free_items=free, widths=widths, group_limits=grouped, free_limits=limits)
    for name, (free, widths, grouped, limits) in zip("ABCDEFGHIJKLMNOP", _FACTORS, strict=True)
}
AnyRanges = Ranges | PlacedRanges
# The named sets of each geometry. The first is where a new name starts from.
SETS: dict[str, Mapping[str, AnyRanges]] = {
    "widths": PAPER_SETS,
    "rectangles": SHEET_SETS,
    "boxes": LOAD_SETS,
}
_NAMED: dict[str, AnyRanges] = {**PAPER_SETS, **SHEET_SETS, **LOAD_SETS}
SET_NAMES = ", ".join(["A to P", *SHEET_SETS, *LOAD_SETS])


def most_items(ranges: AnyRanges) -> int:
    return ranges.groups[1] * ranges.group_items[1] + ranges.free_items[1]


def ranges_of(name: Any, changes: Any) -> AnyRanges:
    """Return a set with some ranges changed. A new name starts from its `base`, if it has one."""
    if not isinstance(name, str) or not (name in _NAMED or _NAME.fullmatch(name)):
        raise InputError(
            "a set's name is a letter and up to 39 more letters, digits, '_', '.' or '-', "
            f"not {shown(name)}"
        )
    if not isinstance(changes, Mapping):
        raise InputError(f"set {name} must be a table of ranges, not {shown(changes)}")
    if not changes and name not in _NAMED:
        raise InputError(f"unknown set {shown(name)}: use {SET_NAMES}, or give ranges for it")
    changes = dict(changes)
    geometry = changes.pop("geometry", None)
    if geometry is not None and (not isinstance(geometry, str) or geometry not in SETS):
        hint = fields.suggestion(geometry, SETS)
        raise InputError(f"set {name}: unknown geometry {shown(geometry)}{hint}")
    if geometry is not None and name not in SETS[geometry] and not _NAME.fullmatch(name):
        raise InputError(f"set {name} is not of {geometry}")
    known = _NAMED if geometry is None else SETS[geometry]
    base = changes.pop("base", name if name in known else next(iter(known)))
    if not isinstance(base, str) or base not in known:
        raise InputError(
            f"set {name}: base must be one of the sets {', '.join(known)}, not {shown(base)}"
        )
    given = fields.arguments(type(known[base]), changes, f"set {name}")
    clean = {key: _field(key, value, f"set {name}: {key}") for key, value in given.items()}
    ranges = replace(known[base], **clean)
    if conflict := ranges.conflict():
        raise InputError(f"set {name}: {conflict}")
    if ranges.groups[1] > MAX_GROUPS or most_items(ranges) > MAX_ITEMS:
        raise InputError(
            f"set {name}: over {MAX_GROUPS:,} groups or {MAX_ITEMS:,} items can be drawn"
        )
    return ranges


def read_ranges(path: PathLike, geometry: str | None = None) -> dict[str, dict[str, Any]]:
    """Return the sets of a TOML file, a table each, with every range filled in."""
    given = {} if geometry is None else {"geometry": geometry}
    text = read_text(path)
    with naming(path):
        tables = parse_toml(text)
        if not tables or not all(isinstance(table, dict) for table in tables.values()):
            raise InputError("put each set's ranges under a heading with its name, such as [wide]")
        return {name: asdict(ranges_of(name, table | given)) for name, table in tables.items()}


def _field(key: str, value: Any, where: str) -> Any:
    if key in ("pad", "rotate", "may_tip"):
        return fields.flag(value, where)
    if key == "decimals":
        return fields.count(value, where, high=_MOST_DECIMALS)
    if key == "correlation":
        if not isinstance(value, str) or value not in CORRELATIONS:
            hint = fields.suggestion(value, CORRELATIONS)
            raise InputError(f"{where} cannot be {shown(value)}{hint}")
        return value
    unlimited = value is None or (isinstance(value, float) and value == float("inf"))
    if unlimited and key in _OPTIONAL:
        return None
    ends = value if isinstance(value, list | tuple) else [value, value]
    if len(ends) != 2:
        raise InputError(f"{where} must be a number or [lowest, highest], not {shown(value)}")
    most = MAX_STAGES if key in _STAGES else MAX_DRAWN
    low, high = (fields.count(end, where, _LEAST.get(key, 0), most) for end in ends)
    if low > high:
        raise InputError(f"{where} starts at {low}, above its end {high}")
    return low, high
