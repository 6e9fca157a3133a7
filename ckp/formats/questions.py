"""Questions and notes about a user's files, as data. The command and the page put them in words."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from ckp.base.errors import InputError
from ckp.base.fields import shown

QuestionKind = Literal[
    "sheet",  # which sheets hold a table
    "field",  # which column gives a field, or what its numbers stand for
    "sizes",  # the parts have more sizes than are cut
    "column",  # a column that is neither read nor known to be harmless
    "material",  # a column whose header names a trait of the material, in which rows differ
    "rows",  # rows that may not be meant to be planned
    "value",  # a unit, a decimal mark, a gauge table or the order of a date
    "setting",  # a figure that no file gives, such as a density
    "start",  # an earlier plan beside newer sheets
]
NoteKind = Literal["assumed", "carried", "skipped", "left out", "start"]
_LONGEST_SHOWN = 40


class Location(NamedTuple):
    """A place in a file, as far as it is known. Rows and columns count from 1."""

    path: str = ""
    sheet: str | None = None
    rows: Sequence[int] = ()
    column: int | None = None
    header: str = ""

    def __str__(self) -> str:
        parts = [self.path]
        parts += [] if self.sheet is None else [f"sheet {shown(self.sheet)}"]
        parts += [listed_rows(self.rows)] if self.rows else []
        parts += [f"column {letters(self.column)}"] if self.column else []
        return ", ".join(parts) + (f" ({shown(self.header)})" if self.header else "")

    def before(self, text: str) -> str:
        """Return the text with this place in front, if there is one."""
        return f"{self}: {text}" if self.path else text


class Choice(NamedTuple):
    """One value of an option, which is named by its keyword, for one `table` or for any.

    An option about a column has its `header`, or its letter. The `value` is then the field for
    "columns", and the cell for "where", which `excludes` turns round.
    """

    option: str
    value: str = ""
    table: str = ""
    header: str = ""
    excludes: bool = False

    @property
    def text(self) -> str:
        """The value as it is typed, without the table."""
        if self.option == "columns":
            return f"{self.value}={self.header}"
        if self.option == "where":
            return f"{self.header}{'!' * self.excludes}={self.value}"
        return self.header or self.value

    def is_for(self, side: str) -> bool:
        """Return whether it holds for the orders or for the stock, whichever is the `side`."""
        return not self.table or (self.table == "orders") == (side == "orders")


# The choices that settle a question between them.
Answer = tuple[Choice, ...]


class Question(NamedTuple):
    """What a file leaves open. The first answer is `offered` only if a header's words say it."""

    kind: QuestionKind
    location: Location
    text: str
    answers: Sequence[Answer] = ()
    offered: bool = False

    def __str__(self) -> str:
        return self.location.before(self.text)

    def answer_among(self, choices: Iterable[Choice]) -> Choice:
        """Return the first of the choices that settles the question, or raise `Unsettled`."""
        for choice in choices:
            if (choice,) in self.answers:
                return choice
        raise Unsettled(self)


class Note(NamedTuple):
    """What was done without asking, and the answers that would do otherwise."""

    kind: NoteKind
    location: Location
    text: str
    answers: Sequence[Answer] = ()

    def __str__(self) -> str:
        return self.location.before(self.text)


class Unsettled(InputError):
    """Open `questions`, and any `error` that stopped the reading beside them."""

    def __init__(self, *questions: Question, error: str = "") -> None:
        super().__init__("\n\n".join(filter(None, [*map(str, questions), error])))
        self.questions, self.error = questions, error

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        return InputError, self.args


def each_of(option: str, values: Iterable[str]) -> list[Answer]:
    """Return one answer for each value of an option that holds for all the files."""
    return [(Choice(option, value),) for value in values]


def letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (letters(before) if before else "") + chr(ord("A") + last)


def listed_rows(rows: Sequence[int]) -> str:
    return f"row{'s' * (len(rows) > 1)} {listed_numbers(rows, 8)}"


def listed_numbers(numbers: Sequence[int], most: int) -> str:
    more = f" and {len(numbers) - most:,} more" * (len(numbers) > most)
    return ", ".join(map(str, numbers[:most])) + more


def ranges(numbers: Sequence[int], between: str = ", ") -> str:
    """Return numbers in their order, with each rising stretch by its ends, as in 1-3, 7."""
    stretches = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ends = ([number for _, number in stretch] for _, stretch in stretches)
    return between.join(f"{own[0]}-{own[-1]}" if own[1:] else str(own[0]) for own in ends)


def some(texts: Sequence[str], most: int = 4) -> str:
    """Return the first few of the texts, each in quotes, and the number of the others."""
    listed = ", ".join(shown(text[:_LONGEST_SHOWN]) for text in texts[:most])
    return f"{listed} and {len(texts) - most:,} more" if len(texts) > most else listed
