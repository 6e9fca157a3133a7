"""One step of a planner's work, and the steps that the server keeps."""

import secrets
import threading
from collections import OrderedDict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ckp.base.run_options import USUAL_SECONDS
from ckp.check.stated import StatedPlan
from ckp.formats.files import MemoryFile
from ckp.formats.plant.edits import editable
from ckp.formats.questions import Answer
from ckp.report.slitting.tables import PlanTables
from ckp.slitting import plan_for
from ckp.steel.result import SlittingPlan
from ckp.web.inputs import Inputs
from ckp.web.search import Problem, Search

STEPS_KEPT = 500


@dataclass(frozen=True, eq=False)
class Work:
    """`plan` is the last search's, which was `planned_for` a problem, and one of those `compared`.

    A plan that was edited or handed in is `given`, and takes its place as the one to go on from.
    The kind of plan is guessed from the files until it is `chosen`. `latest` is the key of the work
    that a new tab may take up. `notices` and the `failure` tell what the last step did. The
    `standing` choices are a plant file's, and hold for any sheet. `unadded` has the fields of a
    rush order that is still being typed.
    """

    problem: Problem = Problem()  # noqa: RUF009 (it is immutable)
    chosen: bool = False
    example: bool = False
    standing: tuple[Answer, ...] = ()
    unadded: tuple[tuple[str, str], ...] = ()
    seconds: float = int(USUAL_SECONDS)
    plan: Any = None
    planned_for: Problem | None = None
    compared: tuple[SlittingPlan, ...] = ()
    given: StatedPlan | MemoryFile | None = None
    locked: frozenset[int] = frozenset()
    search: Search | None = None
    latest: str | None = None
    notices: tuple[str, ...] = ()
    failure: str = ""

    @property
    def inputs(self) -> Inputs:
        return self.problem.inputs

    @property
    def is_current(self) -> bool:
        """Whether nothing has changed since the plan was made, so that its figures hold."""
        return self.given is None and self.planned_for == self.problem

    @cached_property
    def stated(self) -> StatedPlan | None:
        """The slitting plan to go on from."""
        if (source := self.given or self.plan) is None:
            return None
        return editable(self.problem.slit_run().stated(source))

    def with_inputs(self, inputs: Inputs) -> "Work":
        return self.with_problem(inputs=inputs)

    def with_problem(self, **changes: Any) -> "Work":
        return replace(self, problem=self.problem._replace(**changes))

    def with_notice(self, notice: str) -> "Work":
        return replace(self, notices=(*self.notices, notice))

    def with_plan(self, plan: Any) -> "Work":
        locked = []
        if isinstance(plan, SlittingPlan):
            is_locked = PlanTables(plan).is_locked
            locked = [at for at, setup in enumerate(plan.run_list, 1) if is_locked(setup)]
        return replace(
            self, plan=plan, planned_for=self.problem, given=None, locked=frozenset(locked)
        )

    def after_search(self) -> "Work":
        """One that gave no plan leaves all as it was."""
        assert self.search
        plans, work = self.search.plans, replace(self, search=None)
        if not plans:
            return replace(work, failure=self.search.failure)
        if not self.search.request.compare:
            return replace(work.with_plan(plans[0]), compared=())
        plan = plan_for(plans, self.inputs.slitting_options()["setup_cost"])
        return replace(work.with_plan(plan), compared=tuple(plans))


class Steps:
    """The steps that were last looked at, each under a key."""

    def __init__(self) -> None:
        self._works, self._lock = OrderedDict[str, Work](), threading.Lock()
        self.latest: str | None = None

    def add(self, work: Work) -> str:
        key = secrets.token_hex(4)
        with self._lock:
            self._works[key] = work
            if len(self._works) > STEPS_KEPT:
                self._works.popitem(last=False)
        return key

    def get(self, key: str) -> Work | None:
        """A step that was waiting for a search becomes that search's outcome."""
        with self._lock:
            if (work := self._works.get(key)) is not None:
                self._works.move_to_end(key)
                if work.search and work.search.done:
                    work = self._works[key] = work.after_search()
            return work
