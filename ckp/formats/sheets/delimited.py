"""Text tables: comma, semicolon, tab or bar separated."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from ckp.base.errors import InputError
from ckp.base.limits import MAX_CELLS
from ckp.formats.sheets.sheet import Cell, Line, Sheet

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_ROWS = 200


Score = Callable[[list[Line]], int]


def split(text: str, path: str, score: Score) -> Sheet:
    """Split at the delimiter that Excel's `sep=` line names, or whose first rows score best.

    Counting characters, as csv.Sniffer does, is misled by decimal commas and title rows.
    """
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        points, delimiter = best_delimiter(text, score)
        # One known header may be the unit after a comma, in "Weight, t".
        if not points or (points == 1 and _in_every_row(text) in "\t;|"):
            delimiter = _in_every_row(text)
    rows = list(_lines(text, path, delimiter))
    counts = {line[0]: count for line, count in rows}
    return Sheet(path, [line for line, _ in rows], delimiter=delimiter, field_counts=counts)


def best_delimiter(text: str, score: Score) -> tuple[int, str]:
    """Return the best score of the text's first rows, and the delimiter that gives it."""
    scores = [(score(_sample(text, delimiter)), delimiter) for delimiter in _DELIMITERS]
    return max(scores, key=lambda pair: pair[0])


def _in_every_row(text: str) -> str:
    """Return the delimiter of a list with no known header. Commas, perhaps decimal, are last."""
    for delimiter in "\t;|,":
        if all(len(cells) > 1 for _, cells in _sample(text, delimiter)[-3:]):
            return delimiter
    # No number ends in a group of one or two digits, so "1200 4" is two of them.
    return " " if re.search(r"^[0-9.]+ +[0-9]{1,2}\s*$", text, re.MULTILINE) else ","


def _sample(text: str, delimiter: str) -> list[Line]:
    sample: list[Line] = []
    with contextlib.suppress(InputError):
        sample.extend(line for line, _ in islice(_lines(text, "", delimiter), _SAMPLE_ROWS))
    return sample


def _lines(text: str, path: str, delimiter: str) -> Iterator[tuple[Line, int]]:
    """Yield each row that holds anything, and its number of fields."""
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > MAX_CELLS:
        raise InputError(f"{path}: the table has more than {MAX_CELLS:,} cells")
    # Strict, so that a quote left open is an error and does not swallow the rows below it.
    stream = io.StringIO(text, newline="")
    rows = csv.reader(stream, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)
    number = 0
    try:
        for number, row in enumerate(rows, 1):
            cells: dict[int, Cell] = {
                column: cell.strip() for column, cell in enumerate(row, 1) if cell.strip()
            }
            if cells:
                yield (number, cells), len(row)
    except csv.Error as error:
        raise InputError(
            f'{path}, row {number + 1}: cannot split the row; check its quotes (") ({error})'
        ) from None
