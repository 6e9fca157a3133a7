"""Reading tables so that every question is asked at once, and what is found on the way.

A question has a likeliest answer. The files are read again with it, until no question is left.
The user gets all the questions, and the answers as one line of flags. That gets through, unless
the message says what is wrong "even then".
"""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from ckp.base.errors import InputError
from ckp.formats.questions import FlagSet, Question, flags
from ckp.formats.tables.headers.columns import Columns
from ckp.formats.tables.preview import Preview
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.selection import judge_unmatched
from ckp.formats.tables.sheet_choice import judge_unread_sheets
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.warnings import ColumnWarning, column_warnings

T = TypeVar("T")
_MOST_QUESTIONS = 40


@dataclass
class ReadLog:
    """The tables that were read, and what is to be said of them.

    `opened` also has the columns of a table whose rows could not be read.
    """

    tables: list[Table] = field(default_factory=list)
    opened: list[Columns] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[Question | str] = field(default_factory=list)

    @property
    def shared_headers(self) -> set[str]:
        sides: dict[str, set[str]] = {"orders": set(), "stock": set()}
        for table in self.tables:
            for title in map(str.casefold, table.columns.header.titles.values()):
                sides[table.columns.layout.side] |= {title, title.partition("(")[0].strip()}
        return sides["orders"] & sides["stock"]

    def warnings(self, patterns: Sequence[tuple[str, str, Sequence[str]]] = ()) -> tuple[str, ...]:
        """As sentences, which name the rows that share stock in a plan of these `patterns`."""
        doubts = (
            doubt.in_plan(patterns) if isinstance(doubt, ColumnWarning) else doubt
            for doubt in self.doubts
        )
        shared = self.shared_headers
        return tuple(each if isinstance(each, str) else each.as_warning(shared) for each in doubts)

    def preview(self, units: tuple[str, str] = ("mm", "kg")) -> Preview:
        return Preview(self.tables, self.notes, self.warnings(), units)


class Unsettled(InputError):
    """The `questions`, and the `error` that is left if each is answered in its first way.

    The `findings` are those of reading with these answers.
    """

    questions: Sequence[Question | str]
    error: InputError | None
    findings: ReadLog

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        """Tables cannot be pickled."""
        return InputError, self.args


def read_asking(
    read: Callable[[Reading], T], reading: Reading, *, preview: bool = False
) -> tuple[T, ReadLog]:
    """With `preview`, an error also shows what was read, since that is what explains it."""
    asked: dict[str, tuple[Question, int]] = {}  # each with the place of the way that is tried
    last: list[InputError] = []
    while True:
        findings, ways = ReadLog(), [question.ways[way] for question, way in asked.values()]
        try:
            result = _attempt(read, reading, ways, findings)
        except Question as question:
            way = asked[question.cause][1] + 1 if question.cause in asked else 0
            if way < len(question.ways) and len(asked) < _MOST_QUESTIONS:
                asked[question.cause] = question, way
                continue
            last = [question]
        except InputError as error:
            last = [error]
        else:
            if not asked and not (reading.strict and findings.doubts):
                return result, findings
        break
    strict = findings.doubts * bool(reading.strict)
    ways += [doubt.ways[0] for doubt in strict if isinstance(doubt, Question)]
    doubts = [*(question for question, _ in asked.values()), *strict]
    unsettled = Unsettled(_message(doubts, ways, last, findings, preview))
    unsettled.questions = [*(question.preferring(way) for question, way in asked.values()), *strict]
    unsettled.error, unsettled.findings = next(iter(last), None), findings
    raise unsettled from None


def _attempt(
    read: Callable[[Reading], T], reading: Reading, ways: Iterable[FlagSet], findings: ReadLog
) -> T:
    for way in ways:
        for answer in way:
            reading = reading.answered(answer)
    reading = replace(
        reading,
        note=findings.notes.append,
        warn=findings.doubts.append,
        opened=findings.opened.append,
        seen=findings.tables.append,
    )
    result = read(reading)
    columns = [table.columns for table in findings.tables]
    judge_unmatched(columns, reading)
    judge_unread_sheets(columns, reading)
    findings.doubts += (warning for table in findings.tables for warning in column_warnings(table))
    return result


def _message(
    doubts: Sequence[Question | str],
    ways: Sequence[FlagSet],
    last: Sequence[InputError],
    findings: ReadLog,
    preview: bool,
) -> str:
    shared = findings.shared_headers
    blocks = [each if isinstance(each, str) else each.written(shared) for each in doubts]
    blocks += (f"Even then: {error}" if doubts else str(error) for error in last)
    if preview and findings.tables:
        blocks.append(f"Read so far:\n\n{Preview(findings.tables)}")
    return with_line_of_flags(blocks, ways, shared)


def with_line_of_flags(
    blocks: list[str], ways: Sequence[FlagSet], shared: Container[str] = ()
) -> str:
    """Return the paragraphs as one message, which ends in these answers as a line to paste."""
    if ways:
        these = "these answers are" if len(ways) > 1 else "this answer is"
        line = flags((answer for way in ways for answer in way), shared)
        blocks.append(f"If {these} right, add to the command:\n{line}")
    return "\n\n".join(blocks)
