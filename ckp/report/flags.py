"""Questions and notes in the words of the command, whose flags answer them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ckp.formats.questions import Choice, Note, Question, Unsettled
from ckp.formats.tables.options import FIELD, IGNORE, IGNORE_OTHERS, MATERIAL_PART, SHEET, SWITCHES
from ckp.formats.tables.reading import UnsettledFiles
from ckp.formats.tables.table import Table
from ckp.report.preview import tables_text
from ckp.report.quoting import quoted

# Each of these is given once for each value.
_SINGULAR = (FIELD, IGNORE, MATERIAL_PART, SHEET)
_MOST_QUESTIONS = 40


def argument_of(option: str) -> str:
    """Return the name under which the command's parser keeps an option."""
    return option.removesuffix("s" * (option in _SINGULAR))


def flag_of(option: str) -> str:
    return "--" + argument_of(option).replace("_", "-")


def flags(choices: Iterable[Choice], tables: Sequence[Table] = ()) -> str:
    """Return the choices as they are typed. A table goes unsaid where the header tells it."""
    every = list(dict.fromkeys(choices))
    uses = Counter(each._replace(table="") for each in every)

    def written(choice: Choice) -> str:
        if choice.option in SWITCHES:
            return flag_of(choice.option)
        header = choice.header.casefold()
        sides = {table.layout.side for table in tables if header in _titles(table)}
        plain = len(sides) == uses[choice._replace(table="")] and choice.is_for(min(sides))
        plain = plain or (len(sides) > 1 and uses[choice._replace(table="")] > 1)
        table = f"{choice.table}." if choice.table and not plain else ""
        return f"{flag_of(choice.option)} {quoted(table + choice.text)}"

    return " ".join(dict.fromkeys(map(written, every)))


def _titles(table: Table) -> set[str]:
    titles = [title.casefold() for title in table.header.titles.values()]
    return {*titles, *(title.partition("(")[0].strip() for title in titles)}


def note_texts(notes: Iterable[Note]) -> list[str]:
    others = ((note, ", or ".join(map(flags, note.answers))) for note in notes)
    return list(
        dict.fromkeys(f"{note}. If not, give {o}" if o else str(note) for note, o in others)
    )


def question_text(question: Question, tables: Sequence[Table] = ()) -> str:
    answers = ", or ".join(flags(answer, tables) for answer in question.answers)
    answers = answers or "--column FIELD=HEADER" * (question.kind == "field")
    return f"{question}. Give {answers}" if answers else str(question)


def unsettled_text(unsettled: Unsettled, *, preview: bool = False) -> str:
    """Return the questions, and at the end the answers that are offered, as a line to paste."""
    tables = unsettled.log.tables if isinstance(unsettled, UnsettledFiles) else []
    questions = unsettled.questions
    blocks = [question_text(each, tables) for each in questions[:_MOST_QUESTIONS]]
    if more := len(questions[_MOST_QUESTIONS:]):
        blocks.append(f"There are {more:,} more questions")
    if unsettled.error:
        blocks.append(f"Even then: {unsettled.error}" if questions else unsettled.error)
    if any(each.kind == "column" and not each.offered for each in questions):
        blocks.append(
            f"Once you have named the columns that matter, {flag_of(IGNORE_OTHERS)} says that all "
            "the others are harmless."
        )
    if preview and (read := [table for table in tables if table.is_read]):
        blocks.append(f"Read so far:\n\n{tables_text(read)}")
    if offered := [each.answers[0] for each in questions if each.offered]:
        these = "these answers are" if offered[1:] else "this answer is"
        rest = ", and answer the other questions too" * (len(offered) < len(questions))
        line = flags((choice for answer in offered for choice in answer), tables)
        blocks.append(f"If {these} right, add to the command{rest}:\n{line}")
    return "\n\n".join(blocks)


@contextmanager
def asking_in_flags(*, preview: bool = False) -> Iterator[None]:
    """Give the questions that are raised a message with their flags, and perhaps what was read."""
    try:
        yield
    except Unsettled as unsettled:
        unsettled.args = (unsettled_text(unsettled, preview=preview),)
        raise
