"""Text tables: comma, semicolon, tab or bar separated."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from ckp.base.errors import InputError
from ckp.base.limits import MAX_CELLS
from ckp.formats.sheet import Cell, Line, Sheet

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_ROWS = 200


def split(text: str, path: str, score: Callable[[list[Line]], int]) -> Sheet:
    """Split at the delimiter that Excel's `sep=` line names, or whose first rows score best.

    Counting characters, as csv.Sniffer does, is misled by decimal commas and title rows.
    """

    def sample_score(delimiter: str) -> int:
        sample: list[Line] = []
        with contextlib.suppress(InputError):
            sample.extend(islice(_lines(text, path, delimiter), _SAMPLE_ROWS))
        return score(sample)

    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=sample_score)
    return Sheet(path, list(_lines(text, path, delimiter)), delimiter=delimiter)


def _lines(text: str, path: str, delimiter: str) -> Iterator[Line]:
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
                yield number, cells
    except csv.Error as error:
        raise InputError(
            f'{path}, row {number + 1}: cannot split the row; check its quotes (") ({error})'
        ) from None
