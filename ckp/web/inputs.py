"""The files, the choices and the settings that are planned from, and what reading them gives."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.formats.files import MemoryFile
from ckp.formats.questions import Choice, Question
from ckp.formats.tables.options import LISTED, SINGLE, SWITCHES, ReadOptions, parse_choice
from ckp.formats.tables.reading import ReadLog, UnsettledFiles
from ckp.kinds import kinds, slitting
from ckp.kinds.kind import AnyPlanKind, PlanKind
from ckp.kinds.settings import YES
from ckp.report.flags import flag_of
from ckp.web.settings import Texts, values_of

# The kinds that the page plans. The most specific come first, to be recognised first.
KINDS = {kind.name: kind for kind in reversed([*kinds()]) if isinstance(kind, PlanKind)}
_READINGS_KEPT = 8


class Inputs(NamedTuple):
    """What is planned from. As in a plant file, an answer may be of no use for today's sheets."""

    kind: AnyPlanKind = slitting.KIND
    orders: MemoryFile | None = None
    stock: MemoryFile | None = None
    answers: tuple[Choice, ...] = ()
    settings: tuple[tuple[str, str], ...] = ()

    @property
    def texts(self) -> dict[str, str]:
        return dict(self.settings)

    def with_settings(self, texts: Texts) -> "Inputs":
        return self._replace(settings=tuple(sorted(texts.items())))

    def with_answers(self, answers: Iterable[Choice]) -> "Inputs":
        """Replace the answers. Of an option that is not repeated, the last counts."""
        kept = {each if each.option in LISTED else each.option: each for each in answers}
        return self._replace(answers=tuple(kept.values()))

    def is_on(self, switch: str) -> bool:
        return self.texts.get(switch) == YES


class ReadInputs(NamedTuple):
    """What reading gave. There is no `problem` while there are `questions` or an `error`.

    The `log` is then that of reading with the answers that are offered.
    """

    problem: Any
    log: ReadLog
    questions: Sequence[Question] = ()
    error: str = ""

    def notes(self, *, left_out: bool) -> list[str]:
        """Return the notes on rows that are `left_out`, or else all the others."""
        own = (note for note in self.log.notes if (note.kind == "left out") == left_out)
        return list(dict.fromkeys(map(str, own)))

    def is_idle(self, answer: Choice) -> bool:
        """Return whether the answer is about a column that no table has."""
        return bool(answer.header) and not any(answer in dict(t.placed) for t in self.log.tables)

    def settled(self) -> Any:
        """Return the problem, or raise an error that says why there is none."""
        if self.problem is None:
            raise InputError(
                "the files leave questions open. Answer them under “Columns”"
                if self.questions
                else self.error
            )
        return self.problem


@lru_cache(maxsize=_READINGS_KEPT)
def read(inputs: Inputs) -> ReadInputs:
    try:
        if inputs.orders is None:
            raise InputError("the orders are missing. Give them under “Files”")
        values = values_of(inputs.kind, inputs.texts, inputs.answers)
        if inputs.stock is not None:
            values.pop(inputs.kind.size_setting, None)
        options = ReadOptions(inputs.answers, standing=frozenset(inputs.answers))
        problem = inputs.kind.read((inputs.orders, inputs.stock), values, options)
        return ReadInputs(problem, problem.log)
    except UnsettledFiles as unsettled:
        asked = [each for each in unsettled.questions if each.kind != "setting"]
        unset = (f"{e}. Give that under “Settings”" for e in unsettled.questions if e not in asked)
        return ReadInputs(None, unsettled.log, asked, next(unset, unsettled.error))
    except InputError as error:
        return ReadInputs(None, ReadLog(), error=str(error))


def stored(choice: Choice) -> list[str]:
    """Return a choice as it is saved: its flag, its value as that is typed, and its table."""
    return [flag_of(choice.option), "" if choice.option in SWITCHES else choice.text, choice.table]


def restored(flag: str, text: str, table: str) -> Choice:
    options = {flag_of(option): option for option in (*SINGLE, *LISTED)}
    return parse_choice(options[flag], f"{table}.{text}" if table else text)
