"""Reading a sweep's rows back, to take them into a larger sweep or to add them up anew."""

import csv
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ckp.sweep.answers import Answers
from ckp.sweep.settings import COLUMNS


def stored_rows(path: Path) -> Iterator[dict[str, str]]:
    with open(path, encoding="utf-8", errors="replace", newline="") as file:
        yield from csv.DictReader(file)


def stored_answers(rows: Sequence[dict[str, str]], columns: list[int], variants: int) -> Answers:
    """Return the answers in some instances' rows, of which each has one for each of `columns`."""
    answers = Answers.blank(len(rows) // len(columns), variants)

    def fill(target: np.ndarray, entries: list[float] | list[bool]) -> None:
        target[:, columns] = np.reshape(entries, (-1, len(columns)))

    numbers = {"value": answers.values, "bound": answers.bounds, "seconds": answers.seconds}
    numbers |= {name: answers.figure(name) for name in rows[0] if name not in COLUMNS}
    for name, target in numbers.items():
        fill(target, [float(row[name] or math.nan) for row in rows])
    fill(answers.optimal, [row["optimal"] == "True" for row in rows])
    fill(answers.timed_out, [row.get("status") == "time_limit" for row in rows])
    for place, row in enumerate(rows):
        if row.get("error"):
            answers.errors[place // len(columns), columns[place % len(columns)]] = row["error"]
    return answers
