"""A list with no known header, read by the order and the kind of its columns."""

import statistics
from collections.abc import Sequence

from ckp.formats.sheets.sheet import Cell, Line, Sheet, letters, text_of
from ckp.formats.tables.headers.layout import Header, TableLayout
from ckp.formats.tables.headers.titles import SURE, Heading
from ckp.formats.tables.values import numerals
from ckp.formats.tables.values.units import MEASURES, PIECES, unit_of
from ckp.formats.tables.vocabulary import mentions

_THICKEST = 30


def number_in(cell: Cell | None) -> float | None:
    """Return the number in a cell roughly, for judging what its column is."""
    numeral = numerals.parse(text_of(cell))
    unit = unit_of(numeral.unit) if numeral else ""
    if numeral is None or not (unit in ("", "%") or unit in MEASURES or unit in PIECES):
        return None
    return float(next(iter(numeral.readings.values())))


def unknown_header(sheet: Sheet) -> Header:
    """Return the row of texts that stands above the first numbers, if there is one."""
    numbered = (
        place
        for place, (_, cells) in enumerate(sheet.lines)
        if any(number_in(cell) is not None for cell in cells.values())
    )
    first = next(numbered, 0)
    if first and len(sheet.lines[first - 1][1]) >= min(2, len(sheet.lines[first][1])):
        titles = {at: text_of(cell) for at, cell in sheet.lines[first - 1][1].items()}
        return Header(first - 1, first, titles, [])
    return Header(first, first, {}, [])


def guess_columns(lines: Sequence[Line], layout: TableLayout) -> list[Heading]:
    """Return the columns in the layout's usual order, if the figures bear that order out."""
    lines = [line for line in lines if not mentions(text_of(line[1].get(1)), "total")]
    places = sorted({at for _, cells in lines for at in cells})
    numbers = {at: [number_in(cells.get(at)) for _, cells in lines] for at in places}
    kinds = "".join("t" if None in numbers[at] else "n" for at in places)
    keys = dict(zip(layout.headless.get(kinds, "").split(), places, strict=False))
    values = {key: [value or 0.0 for value in numbers[at]] for key, at in keys.items()}
    # A column of numbers with one slip in it is no column of names.
    slipped = any(any(numbers[at]) for at in places if None in numbers[at])
    if not keys or slipped or not _plausible(values):
        return []
    columns = layout.fields
    return [
        Heading(SURE, at, f"column {letters(at)}", columns[key], "") for key, at in keys.items()
    ]


def is_code(text: str) -> bool:
    """Return whether the text is a code such as 0010, and so no amount."""
    return len(text) > 1 and text[0] == "0" and text.isdigit()


def _plausible(values: dict[str, list[float]]) -> bool:
    """Return whether widths exceed counts and thicknesses, and weights exceed widths."""
    middle = {key: statistics.median(column) for key, column in values.items()}
    widths = values["width"]
    if len(values) == 1:
        return widths[0] != len(widths) - 2  # BPPLIB's first line counts the items
    counts = values.get("demand") or values.get("count") or [0]
    decimal_widths = any(width % 1 for width in widths)
    return (
        not any(count % 1 for count in counts)
        and (decimal_widths or statistics.median(counts) < middle["width"])
        and middle.get("thickness", 0) < min(_THICKEST, middle["width"])
        and middle.get("kg", float("inf")) > middle["width"]
    )
