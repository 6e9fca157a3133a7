"""The rows of a sweep's CSV files."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ckp.base.grid import Floats
from ckp.base.terminal import safe
from ckp.sweep.answers import Answers
from ckp.sweep.settings import Chunk
from ckp.sweep.sources import FileBatch

Characters = NDArray[np.uint8]  # a row of bytes for each row of the file; zeros are left out

# Drawn values have six decimals, so more would only be rounding noise.
_VALUE_DECIMALS = 6
_TIME_DECIMALS = 8
# Below this, a value in millionths is exact as a double.
_LARGEST_PLAIN = 1e9


def result_rows(chunk: Chunk, answers: Answers) -> bytes:
    if chunk.columns[-1] == "seconds" and answers.bounds.max() < _LARGEST_PLAIN:
        return _plain_rows(chunk, answers)
    return csv_lines([row[column] for column in chunk.columns] for row in _rows(chunk, answers))


def with_figures(rows: bytes, figures: Sequence[Floats]) -> bytes:
    """Return the rows with a further cell for each figure, which is empty for NaN."""
    cells = (
        ["" if math.isnan(x) else repr(x).removesuffix(".0") for x in each.ravel().tolist()]
        for each in figures
    )
    parsed = csv.reader(io.StringIO(rows.decode(), newline=""))
    return csv_lines([*row, *more] for row, *more in zip(parsed, *cells, strict=True))


def table_csv(rows: Sequence[Mapping[str, Any]], columns: Iterable[str]) -> bytes:
    cells = ([f"{x:.10g}" if isinstance(x, float) else x for x in row.values()] for row in rows)
    return csv_lines([columns, *cells])


def csv_lines(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode(errors="backslashreplace")


def _rows(chunk: Chunk, answers: Answers) -> Iterator[dict[str, Any]]:
    batch = chunk.batch
    files = list(batch.contents) if isinstance(batch, FileBatch) else None

    def figure(value: float) -> str:
        return "" if math.isnan(value) else repr(value) if files else f"{value:.{_VALUE_DECIMALS}f}"

    for cell in np.ndindex(answers.values.shape):
        row, column = cell
        error = answers.errors.get((row, column), "")
        yield {
            "set": batch.name,
            "index": batch.indices[row],
            "method": chunk.variants[column].label,
            "value": figure(answers.values.item(cell)),
            "bound": figure(answers.bounds.item(cell)),
            "optimal": answers.optimal.item(cell),
            "seconds": f"{answers.seconds[cell]:.{_TIME_DECIMALS}f}",
            "file": files and file_cell(files[row]),
            "status": "time_limit" if answers.timed_out[cell] else "failed" if error else "ok",
            "error": safe(error),
        }


def file_cell(file: str) -> str:
    """Return the same path, which no spreadsheet takes for a formula."""
    return (file if file[0].isalnum() else f"./{file}").encode(errors="backslashreplace").decode()


def _plain_rows(chunk: Chunk, answers: Answers) -> bytes:
    """Return the same bytes as from `_rows`, made for all rows at once.

    Formatting each number in Python would take as long as solving does.
    """
    instances, variants = answers.values.shape
    labels = _characters([f",{variant.label}," for variant in chunk.variants])
    starts = _characters([f"{chunk.batch.name},{index}" for index in chunk.batch.indices])
    parts = (
        starts.repeat(variants, axis=0),
        np.tile(labels, (instances, 1)),
        _decimals(answers.values, _VALUE_DECIMALS, ","),
        _decimals(answers.bounds, _VALUE_DECIMALS, ","),
        _characters(["False,", "True,"])[answers.optimal.ravel().astype(np.intp)],
        _decimals(answers.seconds, _TIME_DECIMALS, "\n"),
    )
    return np.hstack(parts).tobytes().translate(None, b"\0")


def _characters(texts: list[str]) -> Characters:
    return np.array(texts, dtype=bytes).view(np.uint8).reshape(len(texts), -1)


def _decimals(numbers: Floats, decimals: int, end: str) -> Characters:
    """Write numbers from 0 up, each with so many decimals and then `end`."""
    rest = np.rint(numbers.ravel() * 10**decimals).astype(np.int64)
    columns = [np.full(len(rest), ord(end))]
    for place in range(max(len(str(rest.max())), decimals + 1)):
        if place == decimals:
            columns.append(np.full(len(rest), ord(".")))
        higher = rest // 10
        digits = rest - 10 * higher + ord("0")
        columns.append(digits * (rest > 0) if place > decimals else digits)
        rest = higher
    return np.array(columns[::-1], np.uint8).T
