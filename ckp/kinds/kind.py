"""What `check`, `read`, the commands, the sweeps and the page ask of a kind of problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from ckp.base.errors import InputError
from ckp.check.faults import CheckResult
from ckp.formats.files import PathLike
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.options import ReadOptions
from ckp.formats.tables.reading import ReadLog
from ckp.kinds.settings import Setting, Values

P = TypeVar("P")  # a problem that has been read
R = TypeVar("R")  # its solution or its plan
SheetFiles = tuple[PathLike, PathLike | None]  # the orders and the stock
Worded = Callable[[str], str]


@dataclass(frozen=True)
class SolvedProblem(Generic[P, R]):
    """A problem with its result, and with any plans that this was `compared` with.

    `locked` has the numbers of the locked set-ups, if they have changed since the search. `only`
    has those of the set-ups to print, if not all are.
    """

    problem: P
    result: R
    compared: Sequence[R] = ()
    locked: Collection[int] | None = None
    only: Collection[int] | None = None


class ProblemKind(ABC, Generic[P, R]):
    """A kind of problem. It has no state, and leaves the work to the layers below."""

    name: str
    description: str  # of a file that was given to the wrong command
    command: str
    result_name: str
    geometry = "widths"
    model: Any = None  # the public class, with `from_dict`, if the problem has one

    def claims(self, document: Mapping[str, Any]) -> bool:
        """Return whether a JSON object is meant as the `model`."""
        return False

    def from_model(self, model: Any, values: Values) -> P:
        """Return the problem of a `model`, with the settings that apply to one."""
        return model  # type: ignore[no-any-return]

    @abstractmethod
    def solve(self, problem: P, **options: Any) -> SolvedProblem[P, R]: ...

    @abstractmethod
    def check(self, problem: P, answer: Any) -> CheckResult: ...

    def text(self, outcome: SolvedProblem[P, R]) -> str:
        return str(outcome.result)

    @abstractmethod
    def html(self, outcome: SolvedProblem[P, R], worded: Worded = str) -> str:
        """Return the sheets to print. A sentence that may name a flag is `worded` first."""

    def document(self, outcome: SolvedProblem[P, Any]) -> Any:
        return outcome.result.to_dict()


class PlanKind(ProblemKind[P, R]):
    """A kind that is planned from sheets of orders and stock. Its problems have a `log`."""

    layout: TableLayout  # a sheet that has its columns is taken to be of this kind
    setting_groups: Mapping[str, Sequence[Setting]]
    switches: Sequence[str] = ()  # the settings that are options of `solve`
    size_setting = ""  # the one that takes the place of a stock sheet
    has_dates = has_labels = has_dxf = False
    has_own_unit = False  # lengths are in the list's unit, so settings depend on the files
    # On the page: its words, the example's files, and what it takes beside the two sheets.
    words: Mapping[str, str]
    example: tuple[str, str]
    extra_files: Sequence[str] = ()
    plan_page, title = "patterns", "Cutting plan"

    @cached_property
    def settings(self) -> dict[str, Setting]:
        return {each.name: each for group in self.setting_groups.values() for each in group}

    def suits(self, sheets: SheetFiles, options: ReadOptions) -> bool:
        """Return whether files of which one has the columns of the `layout` are of this kind."""
        return True

    def check_settings(self, values: Values) -> None:
        """Refuse what is wrong whatever the files hold. The `values` include the flags' answers."""

    @abstractmethod
    def read(self, sheets: SheetFiles, values: Values, options: ReadOptions) -> P: ...

    def preview(self, sheets: SheetFiles, values: Values, options: ReadOptions) -> ReadLog:
        """Read the tables to show them, even if the stock is still missing."""
        return self.read(sheets, values, options).log  # type: ignore[attr-defined, no-any-return]

    @abstractmethod
    def units(self, problem: P) -> tuple[str, str]:
        """Return the units of length and of weight that the problem is shown in."""

    def cost_text(self, problem: P, cost: float) -> str:
        return f"{cost:,.2f}"

    def column_labels(self, side: str) -> Mapping[str, str]:
        """Return further meanings, or other labels, for a column of the orders or of the stock."""
        return {}

    def tables(self, outcome: SolvedProblem[P, R]) -> Any:
        """Return the `PlanTables`, if the `plan_page` is that of patterns."""
        raise NotImplementedError

    @abstractmethod
    def plan_file(self, outcome: SolvedProblem[P, R], path: PathLike) -> bytes:
        """Return the plan as a workbook or as CSV, as the ending of the `path` asks."""

    @abstractmethod
    def remaining_file(self, outcome: SolvedProblem[P, R], path: PathLike) -> bytes:
        """Return the stock that remains, in the same way."""

    def labels(self, outcome: SolvedProblem[P, R]) -> str:
        """Return the page of labels, if the kind `has_labels`."""
        raise InputError("this kind of plan has no labels")

    def dxf_file(self, outcome: SolvedProblem[P, R]) -> bytes:
        """Return the patterns as a drawing, if the kind `has_dxf`."""
        raise InputError("only a plan for sheets can be written as DXF")

    def lost_in_remaining(self, outcome: SolvedProblem[P, R]) -> str:
        """Return a sentence on what that file has no place for, if anything."""
        return ""

    def locked_setups(self, plan: R) -> frozenset[int]:
        return frozenset()

    def saved(self, plan: Any) -> Any:
        """Return the JSON from which the plan is `restored`."""
        return plan.to_dict()

    @abstractmethod
    def restored(self, document: Any) -> R: ...


AnyKind = ProblemKind[Any, Any]
AnyPlanKind = PlanKind[Any, Any]
