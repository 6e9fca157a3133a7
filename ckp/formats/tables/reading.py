"""Reading the user's files so that every question is asked at once.

A reader asks and goes on where it can, and raises `Unsettled` where it cannot. The files are then
read again with the answers that are offered, which brings out the questions behind them, and
shows that each of those answers settles its question.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

from ckp.base.errors import InputError
from ckp.formats.questions import Answer, Location, Note, NoteKind, Question, Unsettled
from ckp.formats.sheets.sheet import Sheet
from ckp.formats.tables.options import ReadOptions

if TYPE_CHECKING:
    from ckp.formats.tables.table import Table

T = TypeVar("T")
_MOST_ROUNDS = 8


@dataclass
class ReadLog:
    """The tables that were opened, with the notes and the questions about them."""

    tables: list["Table"] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def extended(self, notes: Iterable[Note]) -> "ReadLog":
        return replace(self, notes=[*self.notes, *notes])


@dataclass(frozen=True)
class Reading:
    """What every reader of tables is given. `files` has each one's bytes or sheets, by name."""

    options: ReadOptions = field(default_factory=ReadOptions)
    log: ReadLog = field(default_factory=ReadLog)
    files: dict[str, bytes | list[Sheet]] = field(default_factory=dict)

    def note(self, kind: NoteKind, location: Location, text: str, *answers: Answer) -> None:
        self.log.notes.append(Note(kind, location, text, answers))

    def ask(self, question: Question) -> None:
        self.log.questions.append(question)


class UnsettledFiles(Unsettled):
    """What reading left open. The `log` is that of reading with the answers that are offered."""

    log: ReadLog


def read_asking(read: Callable[[Reading], T], options: ReadOptions) -> tuple[T, ReadLog]:
    """Return what `read` gives and its log, or raise `UnsettledFiles` with all the questions."""
    reading, settled = Reading(options, files=dict(options.files)), list[Question]()
    result, asked, error = _attempt(read, reading)
    for _ in range(_MOST_ROUNDS):
        if not (offers := [question for question in asked if question.offered]):
            break
        answers = (choice for question in offers for choice in question.answers[0])
        trial = Reading(reading.options.answered(answers), ReadLog(), reading.files)
        then, further, fault = _attempt(read, trial)
        again = {question[:2] for question in further} & {question[:2] for question in offers}
        if again or (fault and result):
            asked = [q._replace(offered=False) if q[:2] in again or not again else q for q in asked]
        else:
            reading, settled, result, asked, error = trial, settled + offers, then, further, fault
    if result and not (settled or asked):
        return result[0], reading.log
    unsettled = UnsettledFiles(*settled, *(q._replace(offered=False) for q in asked), error=error)
    unsettled.log = reading.log
    raise unsettled


def _attempt(read: Callable[[Reading], T], reading: Reading) -> tuple[list[T], list[Question], str]:
    """Return the result if there is one, the questions, and the error if there is one."""
    results, more, cause = list[T](), list[Question](), ""
    try:
        results.append(read(reading))
    except Unsettled as unsettled:
        more += unsettled.questions
    except InputError as error:
        cause = str(error)
    every = {question[:3]: question for question in (*reading.log.questions, *more)}
    return results, list(every.values()), cause
