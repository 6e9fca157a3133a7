"""The files, the choices and the settings that are planned from, and what reading them gives."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.formats.files import MemoryFile
from ckp.formats.questions import Flag, Question
from ckp.formats.tables.asking import Unsettled
from ckp.formats.tables.options import options_from, read_options
from ckp.formats.tables.reading import ReadLog
from ckp.kinds import kinds, slitting
from ckp.kinds.kind import AnyPlanKind, PlanKind
from ckp.kinds.settings import YES
from ckp.web.settings import Texts, values_of

# The kinds that the page plans. The most specific come first, to be recognised first.
KINDS = {kind.name: kind for kind in reversed([*kinds()]) if isinstance(kind, PlanKind)}
_READINGS_KEPT = 8


class Inputs(NamedTuple):
    """What is planned from. As in a plant file, an answer may be of no use for today's sheets."""

    kind: AnyPlanKind = slitting.KIND
    orders: MemoryFile | None = None
    stock: MemoryFile | None = None
    answers: tuple[Flag, ...] = ()
    settings: tuple[tuple[str, str], ...] = ()

    @property
    def texts(self) -> dict[str, str]:
        return dict(self.settings)

    def with_settings(self, texts: Texts) -> "Inputs":
        return self._replace(settings=tuple(sorted(texts.items())))

    def with_answers(self, answers: Iterable[Flag]) -> "Inputs":
        """Replace the answers. Of a flag that is not repeated, the last counts."""
        kept = {}
        for each in answers:
            listed = not isinstance(next(iter(options_from([each]).values())), str)
            kept[each[:3] if listed else each.flag] = each._replace(header="")
        return self._replace(answers=tuple(kept.values()))

    def is_on(self, switch: str) -> bool:
        return self.texts.get(switch) == YES


class ReadInputs(NamedTuple):
    """What reading gave. There is no `problem` while there are `questions` or an `error`.

    The `log` is then that of reading with the first answer to each question.
    """

    problem: Any
    log: ReadLog
    questions: Sequence[Question | str] = ()
    error: str = ""

    @property
    def left_out(self) -> list[str]:
        return [note for note in dict.fromkeys(self.log.notes) if ": left out" in note]

    def is_idle(self, answer: Flag) -> bool:
        """Return whether the answer is about a column that no table has."""
        placed = {choice for columns in self.log.opened for choice, _ in columns.placed}
        return not placed.issuperset(read_options({}, options_from([answer])).choices)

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
            values.pop("stock_width", None)
        given = (
            (inputs.orders, inputs.stock),
            values,
            read_options({}, options_from(inputs.answers)),
        )
        try:
            problem = inputs.kind.read(*given)
        except Unsettled as unsettled:
            if unsettled.log.opened:
                raise
            # A list can be shown while its stock is still missing.
            return _unsettled(unsettled)._replace(log=inputs.kind.preview(*given), questions=())
        return ReadInputs(problem, problem.log)
    except Unsettled as unsettled:
        return _unsettled(unsettled)
    except InputError as error:
        return ReadInputs(None, ReadLog(), error=str(error))


def _unsettled(unsettled: Unsettled) -> ReadInputs:
    error = unsettled.error
    cause = error.cause if isinstance(error, Question) else str(error or "")
    return ReadInputs(None, unsettled.log, unsettled.questions, cause)
