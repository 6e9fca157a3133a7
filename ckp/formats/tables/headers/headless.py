"""A list with no known header, read by the order and the kind of its columns."""

import statistics
from collections.abc import Collection, Sequence

from ckp.formats.questions import letters
from ckp.formats.sheets.sheet import Line, Sheet, text_of
from ckp.formats.tables.headers.layout import Header, TableLayout
from ckp.formats.tables.headers.titles import Heading
from ckp.formats.tables.values import sections
from ckp.formats.tables.values.units import number_in
from ckp.formats.tables.vocabulary import mentions

_THICKEST = 30
# A greater number beside a length, or one nearer to it, may as well be a second size.
_MOST_COUNT, _LEAST_RATIO = 25, 10
_SAMPLE = 200


def is_numeric(texts: Sequence[str]) -> bool:
    """Return whether most of a column's cells are numbers, or sizes such as 1.5 x 200."""
    figures = [number_in(t) is not None or bool(sections.parts(t)) for t in texts[:_SAMPLE]]
    return 2 * sum(figures) > len(figures)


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


def usual_columns(
    lines: Sequence[Line], taken: Collection[int], layout: TableLayout
) -> list[Heading]:
    """Return the columns that are not `taken` in the layout's usual order, if no other can be."""
    lines = [line for line in lines if not mentions(text_of(line[1].get(1)), "total")]
    places = sorted({at for _, cells in lines for at in cells if at not in taken})
    numbers = {at: [number_in(cells.get(at)) for _, cells in lines] for at in places}
    kinds = "".join("t" if None in numbers[at] else "n" for at in places)
    keys = dict(zip(layout.headless.get(kinds, "").split(), places, strict=False))
    values = {key: [value or 0.0 for value in numbers[at]] for key, at in keys.items()}
    # A column of numbers with one slip in it is no column of names.
    slipped = any(any(numbers[at]) for at in places if None in numbers[at])
    if not keys or slipped or not _is_plain(values):
        return []
    return [Heading(0, at, f"column {letters(at)}", layout.fields[k], "") for k, at in keys.items()]


def _is_plain(values: dict[str, list[float]]) -> bool:
    """Return whether widths far exceed counts and thicknesses, and weights exceed widths."""
    middle = {key: statistics.median(column) for key, column in values.items()}
    if len(values) == 1:
        return values["width"][0] != len(values["width"]) - 2  # BPPLIB's first line counts items
    counts = values.get("demand") or values.get("count") or [0]
    return (
        all(count <= _MOST_COUNT and not count % 1 for count in counts)
        and _LEAST_RATIO * statistics.median(counts) <= middle["width"]
        and _LEAST_RATIO * statistics.median(counts) <= middle.get("length", middle["width"])
        and middle.get("thickness", 0) < min(_THICKEST, middle["width"])
        and middle.get("kg", float("inf")) > middle["width"]
    )
