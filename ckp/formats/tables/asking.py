"""Reading tables so that every question is asked at once, and what is found on the way.

A question has a likeliest answer. The files are read again with it, until no question is left.
The user gets all the questions, and the answers as one line of flags. That gets through, unless
the message says what is wrong "even then".
"""

from collections.abc import Callable, Container, Sequence
from itertools import chain
from typing import TypeVar

from ckp.base.errors import InputError
from ckp.formats.questions import FlagSet, Question, flags
from ckp.formats.tables.options import ReadOptions
from ckp.formats.tables.preview import Preview
from ckp.formats.tables.reading import FileCache, Reading, ReadLog
from ckp.formats.tables.selection import judge_unmatched
from ckp.formats.tables.sheet_choice import judge_unread_sheets
from ckp.formats.tables.unread.warnings import column_warnings

T = TypeVar("T")
_MOST_QUESTIONS = 40


class Unsettled(InputError):
    """The `questions`, and the `error` that is left if each is answered in its first way.

    The `log` is that of reading with these answers.
    """

    questions: Sequence[Question | str]
    error: InputError | None
    log: ReadLog

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        """Pickle as a plain error, since tables cannot be pickled."""
        return InputError, self.args


def read_asking(
    read: Callable[[Reading], T], options: ReadOptions, *, preview: bool = False
) -> tuple[T, ReadLog]:
    """Return what `read` gives and its log, or raise `Unsettled` with all the questions.

    With `preview`, the error also shows what was read, since that is what explains it.
    """
    asked: dict[str, tuple[Question, int]] = {}  # each with the place of the way that is tried
    last: list[InputError] = []
    files: FileCache = {}
    while True:
        log, ways = ReadLog(), [question.ways[way] for question, way in asked.values()]
        try:
            result = _attempt(read, Reading(options.answered(chain(*ways)), log, files))
        except Question as question:
            way = asked[question.cause][1] + 1 if question.cause in asked else 0
            if way < len(question.ways) and len(asked) < _MOST_QUESTIONS:
                asked[question.cause] = question, way
                continue
            last = [question]
        except InputError as error:
            last = [error]
        else:
            if not asked and not (options.strict and log.doubts):
                return result, log
        break
    strict = log.doubts * bool(options.strict)
    ways += [doubt.ways[0] for doubt in strict if isinstance(doubt, Question)]
    doubts = [*(question for question, _ in asked.values()), *strict]
    unsettled = Unsettled(_message(doubts, ways, last, log, preview))
    unsettled.questions = [*(question.preferring(way) for question, way in asked.values()), *strict]
    unsettled.error, unsettled.log = next(iter(last), None), log
    raise unsettled from None


def _attempt(read: Callable[[Reading], T], reading: Reading) -> T:
    result, log = read(reading), reading.log
    columns = [table.columns for table in log.tables]
    judge_unmatched(columns, reading)
    judge_unread_sheets(columns, reading)
    log.doubts += (warning for table in log.tables for warning in column_warnings(table))
    return result


def _message(
    doubts: Sequence[Question | str],
    ways: Sequence[FlagSet],
    last: Sequence[InputError],
    log: ReadLog,
    preview: bool,
) -> str:
    shared = log.shared_headers
    blocks = [each if isinstance(each, str) else each.written(shared) for each in doubts]
    blocks += (f"Even then: {error}" if doubts else str(error) for error in last)
    if preview and log.tables:
        blocks.append(f"Read so far:\n\n{Preview(ReadLog(log.tables))}")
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
