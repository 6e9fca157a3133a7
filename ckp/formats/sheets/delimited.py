"""Text tables: comma, semicolon, tab or bar separated."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from ckp.base.errors import InputError
from ckp.formats.sheets.sheet import Cell, Line, Sheet, SizeLimit, trimmed

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_ROWS, _SAMPLE_LENGTH = 200, 2**18
# An export puts a ' before a text that would be run as a formula.
_GUARDED = ("'=", "'+", "'-", "'@")

Score = Callable[[list[Line]], int]


def split(text: str, limit: SizeLimit, score: Score) -> Sheet:
    """Split at the delimiter that Excel's `sep=` line names, or whose first rows score best.

    Counting characters, as csv.Sniffer does, is misled by decimal commas and title rows.
    """
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text[:_SAMPLE_LENGTH], score)
    limit.add(0, text.count(delimiter))
    sheet = Sheet(limit.path, [], delimiter=delimiter)
    for (row, cells), count in _lines(text, limit.path, delimiter):
        limit.add(row, 1, bool(cells))
        if cells:
            sheet.lines.append((row, cells))
            sheet.field_counts[row] = count
    return sheet


def _delimiter(text: str, score: Score) -> str:
    samples = {each: _sample(text, each) for each in _DELIMITERS}
    scores = {each: score(lines) for each, lines in samples.items()}
    best = max(scores, key=scores.__getitem__)
    # With no known header, it is one that every row has. Commas, perhaps decimal, are last.
    for each in "\t;|,":
        if samples[each] and all(len(cells) > 1 for _, cells in samples[each][-3:]):
            # One known header may be the unit after a comma, in "Weight, t".
            return each if scores[best] <= (each != ",") else best
    # No number ends in a group of one or two digits, so "1200 4" is two of them.
    spaced = not scores[best] and re.search(r"^[0-9.]+ +[0-9]{1,2}\s*$", text, re.MULTILINE)
    return " " if spaced else best


def _sample(text: str, delimiter: str) -> list[Line]:
    sample: list[Line] = []
    with contextlib.suppress(InputError):
        filled = (line for line, _ in _lines(text, "", delimiter) if line[1])
        sample.extend(islice(filled, _SAMPLE_ROWS))
    return sample


def _quoting_dittos(text: str, delimiter: str) -> str:
    """Quote each cell that is a lone quotation mark, which Excel's clipboard leaves bare.

    It would open a quoted field, which swallows the rows up to the next one.
    """
    sign = re.escape(delimiter)
    closed = f'[^"{sign}]+"' + ("" if delimiter == "\t" else '|[^"\r\n]{2,}"')
    lone = f"(?=[{sign}\r\n]|\\Z)(?!{closed})"
    field = f'"(?<![^{sign}\r\n]")(?:{lone}|[^"]*(?:""[^"]*)*")'
    return re.sub(field, lambda found: '""""' if found[0] == '"' else found[0], text)


def _lines(text: str, path: str, delimiter: str) -> Iterator[tuple[Line, int]]:
    """Yield each row, and its number of fields."""
    stream = io.StringIO(_quoting_dittos(text, delimiter), newline="")
    # Strict, so that a quote left open is an error and does not swallow the rows below it.
    rows = csv.reader(stream, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)
    number = 0
    try:
        for number, row in enumerate(rows, 1):
            texts = enumerate(map(trimmed, row), 1)
            cells: dict[int, Cell] = {at: t[t.startswith(_GUARDED) :] for at, t in texts if t}
            yield (number, cells), len(row)
    except csv.Error as error:
        raise InputError(
            f'{path}, row {number + 1}: cannot split the row; check its quotes (") ({error})'
        ) from None
