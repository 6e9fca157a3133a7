"""Ditto marks, which stand for the cell above."""

from collections.abc import Sequence

from ckp.formats.sheets.sheet import Cell, Line, text_of
from ckp.formats.tables.values.units import LENGTHS, unit_of
from ckp.formats.tables.vocabulary import means

_MARKS = frozenset(['"', "''", "\u201d", "\u201e", "\u2033", "\u3003", "\u00bb"])
_LONGEST = 15


def spell_out_dittos(lines: Sequence[Line]) -> list[Line]:
    spelt: list[Line] = []
    above: dict[int, Cell] = {}
    for row, cells in lines:
        repeated = {at: above[at] for at in cells if at in above and _repeats(cells[at], above[at])}
        above = cells | repeated if repeated else cells
        spelt.append((row, above))
    return spelt


def _repeats(cell: Cell, above: Cell) -> bool:
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return False
    if cell.strip("-\u2013\u2014 ") in _MARKS:
        return unit_of(text_of(above)) not in LENGTHS  # in a column of units, it says inches
    return means(cell, "ditto")
