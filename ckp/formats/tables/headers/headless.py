"""A list with no known header, read by the order and the kind of its columns."""

import statistics
from collections.abc import Mapping, Sequence
from itertools import pairwise

from ckp.formats.sheets.sheet import Cell, Line, Sheet, letters, text_of
from ckp.formats.tables.headers.layout import Header, Layout
from ckp.formats.tables.headers.titles import SURE, Heading
from ckp.formats.tables.values import numerals, sections
from ckp.formats.tables.values.units import LENGTHS, MEASURES, PIECES, WEIGHTS, unit_of
from ckp.formats.tables.vocabulary import mentions, words

_THICKEST = 30
# Greater numbers are those of orders or of articles.
_LARGEST = 100_000
_SAMPLE = 200


def number_in(cell: Cell | None) -> float | None:
    """Roughly the number in a cell, for judging what its column is."""
    numeral = numerals.parse(text_of(cell))
    unit = unit_of(numeral.unit) if numeral else ""
    if numeral is None or not (unit in ("", "%") or unit in MEASURES or unit in PIECES):
        return None
    return float(next(iter(numeral.readings.values())))


def unknown_header(sheet: Sheet) -> Header:
    """The row of texts that stands above the first numbers, if there is one."""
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


def guess_columns(lines: Sequence[Line], layout: Layout) -> list[Heading]:
    """The columns in the layout's usual order. Empty unless the figures bear that order out."""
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
    columns = {column.key: column for column in layout.columns}
    return [
        Heading(SURE, at, f"column {letters(at)}", columns[key], "") for key, at in keys.items()
    ]


def is_code(text: str) -> bool:
    """Such as 0010, which is no amount."""
    return len(text) > 1 and text[0] == "0" and text.isdigit()


def likeliest_columns(
    keys: Sequence[str], columns: Mapping[int, tuple[str, list[str]]]
) -> dict[str, int]:
    """A column for each of the fields, by its title and its cells. Empty if one has none."""
    guess: dict[str, int] = {}
    # A weight is greater than a width, and a width than a count.
    for key in sorted(keys, key=["kg", "width", "demand"].index):
        scores = {
            at: (*score, at)
            for at, (title, texts) in columns.items()
            if at not in guess.values() and (score := _score(key, title, texts[:_SAMPLE]))
        }
        if not scores:
            return {}
        guess[key] = max(scores, key=lambda at: scores[at])
    return {key: guess[key] for key in keys}


def _score(key: str, title: str, texts: list[str]) -> tuple[float, ...]:
    """Empty if the column cannot be the field."""
    if key == "width" and texts and all(map(sections.parts, texts)):
        return (0, 0, 0)
    parsed = [numerals.parse(text) for text in texts if number_in(text) is not None]
    numbers = [float(max(each.readings.values())) for each in parsed if each]
    numbering = len(numbers) > 2 and {b - a for a, b in pairwise(numbers)} == {1}
    if 2 * len(numbers) <= len(texts) or numbering or any(map(is_code, texts)):
        return ()
    own, named = {"kg": (WEIGHTS, "weight"), "width": (LENGTHS, "length")}.get(
        key, (PIECES, "demand")
    )
    # "In" is as often a preposition, except in brackets.
    units = {*words(title), *(unit_of(each.unit) for each in parsed if each)} - {"in"}
    units |= {"in"} if "(in)" in title.lower() else set()
    middle, foreign = statistics.median(numbers), (WEIGHTS | LENGTHS | PIECES).keys() - own.keys()
    if not 0 < middle < _LARGEST or units & foreign or mentions(title, "harmless"):
        return ()
    if key == "demand" and any(number % 1 for number in numbers):
        return ()
    meanings = (named, "width") if key == "width" else (named, "quantity")
    hint = bool(units & own.keys() - {"m"}) + 2 * mentions(title, *meanings)
    if key == "demand":  # of several counts, the total is that of the whole job
        hint += mentions(title, "total")
    if key == "kg" and hint:  # of several weights, the last is what is left
        return hint, mentions(title, "balance"), 0
    return hint, mentions(title, "balance"), -middle if key == "demand" else middle


def _plausible(values: dict[str, list[float]]) -> bool:
    """Widths exceed counts and thicknesses, and weights exceed widths."""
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
