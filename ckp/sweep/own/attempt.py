"""One call of an own method, and the check of its answer."""

import inspect
import json
import math
import numbers
import signal
import threading
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from ckp.base.fields import shown
from ckp.base.limits import MAX_VALUE
from ckp.base.terminal import safe
from ckp.kinds.calls import check
from ckp.model import Instance
from ckp.solution import SolutionBase
from ckp.sweep.own.method import Function
from ckp.sweep.own.uses import noting_uses
from ckp.sweep.settings import COLUMNS

_LONGEST_ERROR = 300
_OF_A_SOLUTION = {"format", "value", "bound", "optimal", "cost", "waste"}


class Attempt(NamedTuple):
    """The outcome of one call. Without a valid answer, `error` says why and the value is NaN."""

    seconds: float
    error: str = ""
    value: float = math.nan
    bound: float = math.nan
    optimal: bool = False
    figures: tuple[tuple[str, float], ...] = ()
    used: frozenset[str] = frozenset()  # the files that it read and the modules that it imported


def attempt(function: Function, instance: Instance, limit: float) -> Attempt:
    """Call the function, with the time limit if it takes one."""
    with noting_uses() as used:
        result = _called(function, instance, limit)
    return result._replace(used=frozenset(used))


def _called(function: Function, instance: Instance, limit: float) -> Attempt:
    options: dict[str, float | None] = {}
    with suppress(TypeError, ValueError):
        if parameter := inspect.signature(function).parameters.get("time_limit"):
            if limit < math.inf:
                options["time_limit"] = limit
            elif parameter.default is parameter.empty:
                options["time_limit"] = None
    with _insisting_on_ctrl_c():
        start = perf_counter()
        try:
            answer = function(instance, **options)
        except (Exception, SystemExit) as error:
            return _failed(perf_counter() - start, _described(error))
        seconds = perf_counter() - start
    try:
        return _checked(instance, answer, seconds)
    except Exception as error:  # the answer may be any object
        return _failed(seconds, f"invalid answer: {type(error).__name__}: {error}")


def _checked(instance: Instance, answer: Any, seconds: float) -> Attempt:
    if isinstance(answer, str | bytes):
        answer = json.loads(answer)
    if not isinstance(answer, SolutionBase | Mapping):
        return _failed(seconds, f"invalid answer: {shown(answer)} is no Solution or its JSON")
    if faults := check(instance, answer):
        return _failed(seconds, f"invalid answer: {'; '.join(faults)}")
    if isinstance(answer, SolutionBase):
        return Attempt(seconds, "", answer.value, answer.bound, answer.optimal)
    value, bound = float(answer["value"]), float(answer.get("bound", math.nan))
    return Attempt(
        seconds, "", value, bound, bool(answer.get("optimal", False)), (*_figures(answer),)
    )


def _figures(answer: Mapping[Any, Any]) -> Iterator[tuple[str, float]]:
    """Yield the further numbers of an answer and of its `stats`, under their columns' names."""
    stats = answer["stats"] if isinstance(answer.get("stats"), Mapping) else {}
    further = {key: figure for key, figure in answer.items() if key not in _OF_A_SOLUTION}
    for key, figure in {**stats, **further}.items():
        if isinstance(figure, numbers.Real) and abs(float(figure)) <= MAX_VALUE:
            name = safe(str(key))[:60]
            yield (
                name if name[:1].isalpha() and name not in COLUMNS else f"own_{name}",
                float(figure),
            )


def _failed(seconds: float, error: str) -> Attempt:
    return Attempt(seconds, " ".join(error.split())[:_LONGEST_ERROR])


def _described(error: BaseException) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}: {error}"


@contextmanager
def _insisting_on_ctrl_c() -> Iterator[None]:
    """Let Ctrl-C end the sweep even if the method catches it, as `solve` does.

    Otherwise an answer that was cut short would be recorded as the method's own.
    """
    usual, pressed = signal.getsignal(signal.SIGINT), []
    if usual is not signal.default_int_handler or (
        threading.current_thread() is not threading.main_thread()
    ):
        yield
        return

    def notice(*_: object) -> None:
        pressed.append(True)
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, notice)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if pressed:
        raise KeyboardInterrupt
