"""The files, the choices and the settings that are planned from, and what reading them gives."""

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.cutting_lists import ListRun
from ckp.formats.cutting_list.settings import read_list, read_list_so_far
from ckp.formats.files import MemoryFile
from ckp.formats.questions import Flag, Question
from ckp.formats.tables.asking import Unsettled, read_asking
from ckp.formats.tables.options import options_from, read_options
from ckp.formats.tables.reading import ReadLog
from ckp.slitting import SearchOptions, SlitRun, search_options
from ckp.web.settings import SLITTING, YES, Texts, plant_settings, values_of

_READINGS_KEPT = 8


class Inputs(NamedTuple):
    """The `answers` stand as in a plant file: one that today's sheets have no use for is idle."""

    kind: str = SLITTING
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
        """In the place of the earlier ones. Of a flag that is not repeated, the last counts."""
        kept = {}
        for each in answers:
            listed = not isinstance(next(iter(options_from([each]).values())), str)
            kept[each[:3] if listed else each.flag] = each._replace(header="")
        return self._replace(answers=tuple(kept.values()))

    def is_on(self, switch: str) -> bool:
        return self.texts.get(switch) == YES

    def slitting_options(self) -> SearchOptions:
        return search_options(plant_settings(self.texts, self.answers))


class ReadInputs(NamedTuple):
    """There is no `run` while there are `questions` or an `error`.

    The `findings` are then those of reading with the first answer to each question.
    """

    run: SlitRun | ListRun | None
    log: ReadLog
    questions: Sequence[Question | str] = ()
    error: str = ""

    @property
    def left_out(self) -> list[str]:
        """The notes on rows that are not planned."""
        return [note for note in dict.fromkeys(self.log.notes) if ": left out" in note]

    def is_idle(self, answer: Flag) -> bool:
        """Whether it is about a column that no table has."""
        placed = {choice for columns in self.log.opened for choice, _ in columns.placed}
        return not placed.issuperset(read_options({}, options_from([answer])).choices)

    def settled(self) -> Any:
        """The run, or an error that says why there is none."""
        if self.run is None:
            raise InputError(
                "the files leave questions open. Answer them under “Columns”"
                if self.questions
                else self.error
            )
        return self.run


@lru_cache(maxsize=_READINGS_KEPT)
def read(inputs: Inputs) -> ReadInputs:
    try:
        if inputs.orders is None:
            raise InputError("the orders are missing. Give them under “Files”")
        if inputs.kind != SLITTING:
            return _read_list(inputs.orders, inputs)
        settings = plant_settings(inputs.texts, inputs.answers)
        run = SlitRun(inputs.orders, inputs.stock, settings, {})
        return ReadInputs(run, run.log)
    except Unsettled as unsettled:
        return _unsettled(unsettled)
    except InputError as error:
        return ReadInputs(None, ReadLog(), error=str(error))


def _read_list(orders: MemoryFile, inputs: Inputs) -> ReadInputs:
    values = values_of(inputs.kind, inputs.texts)
    if inputs.stock is not None:
        values.pop("stock_width", None)
    reading = read_options({}, options_from(inputs.answers))
    try:
        run = ListRun(*read_asking(partial(read_list, orders, inputs.stock, values), reading))
    except Unsettled as unsettled:
        if unsettled.log.opened:
            raise
        # The list can be shown while its stock is still missing.
        _, log = read_asking(partial(read_list_so_far, orders, inputs.stock, values), reading)
        return _unsettled(unsettled)._replace(log=log, questions=())
    return ReadInputs(run, run.log)


def _unsettled(unsettled: Unsettled) -> ReadInputs:
    error = unsettled.error
    cause = error.cause if isinstance(error, Question) else str(error or "")
    return ReadInputs(None, unsettled.log, unsettled.questions, cause)
