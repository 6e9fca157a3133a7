"""One step of a planner's work."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from ckp.base.errors import InputError
from ckp.base.run_options import USUAL_SECONDS
from ckp.check.stated import Amendments, StatedPlan
from ckp.formats.files import MemoryFile
from ckp.formats.questions import Choice
from ckp.kinds.kind import SolvedProblem
from ckp.replanning.amendments import merged
from ckp.replanning.done import still_to_run
from ckp.replanning.edits import editable
from ckp.replanning.matching import PlanMatch
from ckp.steel.results.plan import SlittingPlan
from ckp.web.inputs import Inputs
from ckp.web.search import Scenario, Search


class Offer(NamedTuple):
    """The last step of a piece of saved work, and the time at which it was made."""

    key: str
    time: str
    summary: str


@dataclass(frozen=True, eq=False)
class Work:
    """One step of the work. `plan` is the plan in hand, which was `planned_for` a scenario.

    A plan that was edited or handed in is `given`, and takes its place as the one to go on from.
    The `dropped` orders are in that plan, and are known to be no longer wanted. The `compared`
    plans are there to pick from, while the scenario is the one that they were `compared_for`.

    The kind of plan is guessed from the files until it is `chosen`. A new tab has `offers` of saved
    work. `notices` and the `failure` tell what the last step did. The `standing` choices are a
    plant file's, and hold for any sheet. `unadded` has the fields of a rush order being typed,
    and `begin` the time at which the next plan is to start.
    """

    scenario: Scenario = Scenario()  # noqa: RUF009 (it is immutable)
    chosen: bool = False
    example: bool = False
    standing: tuple[Choice, ...] = ()
    unadded: tuple[tuple[str, str], ...] = ()
    begin: str = ""
    seconds: float = USUAL_SECONDS
    plan: Any = None
    planned_for: Scenario | None = None
    compared: tuple[Any, ...] = ()
    compared_for: Scenario | None = None
    given: StatedPlan | MemoryFile | None = None
    locked: frozenset[int] = frozenset()
    dropped: frozenset[str] = frozenset()
    search: Search | None = None
    offers: tuple[Offer, ...] = ()
    notices: tuple[str, ...] = ()
    failure: str = ""

    @property
    def inputs(self) -> Inputs:
        return self.scenario.inputs

    @property
    def amendments(self) -> Amendments:
        return self.scenario.amendments

    @property
    def is_current(self) -> bool:
        """Whether nothing has changed since the plan was made, so that its figures hold."""
        return self.given is None and self.planned_for == self.scenario

    @property
    def has_plan(self) -> bool:
        """Whether there is a plan in hand. A file that is still to be read is none."""
        return bool(self.plan) or isinstance(self.given, StatedPlan)

    @property
    def to_pick(self) -> tuple[Any, ...]:
        return self.compared if self.compared_for == self.scenario else ()

    @property
    def outcome(self) -> SolvedProblem[Any, Any]:
        """The plan in hand with its problem. Only one that the checker passed goes to the shop."""
        if not self.is_current:
            raise InputError("there is no plan for things as they now stand. Plan first")
        return SolvedProblem(self.scenario.as_read(), self.plan)

    @property
    def summary(self) -> str:
        """A line by which to know it again."""
        files = ", ".join(str(each) for each in (self.inputs.orders, self.inputs.stock) if each)
        counts = {"locked": self.locked, "rush": self.amendments.rush}
        counts |= {"taken out": self.amendments.taken_out}
        counts |= {"done": {row.setup for row in self.amendments.done}}
        said = [f"{len(each):,} {what}" for what, each in counts.items() if each]
        plan = "with a plan" if self.has_plan else "no plan yet"
        return "; ".join(filter(None, ["an example" if self.example else files, plan, *said]))

    @cached_property
    def source(self) -> StatedPlan | None:
        """The slitting plan to go on from, with any set-ups that have been marked as done since."""
        if (plan := self.given or self.plan) is None:
            return None
        return replace(editable(self.scenario.amended().read_plan(plan)[1]), dropped=self.dropped)

    @cached_property
    def match(self) -> PlanMatch | None:
        """What is still to run of that plan, beside the sheets."""
        if self.source is None:
            return None
        problem = self.scenario.amended()
        return PlanMatch(problem, still_to_run(self.source, problem), self.locked)

    @cached_property
    def stated(self) -> StatedPlan | None:
        """The plan to go on from. With no question left, a moved row has today's name in it."""
        if self.match is None:
            return None
        return self.match.stated if self.match.question else self.match.followed()

    def restored(self) -> "Work":
        """Return the work with an earlier plan's file read, and with the changes that it holds.

        That waits until the sheets can be read. The plan's page says what is wrong meanwhile.
        """
        if not isinstance(self.given, MemoryFile):
            return self
        try:
            _, plan = self.scenario.amended().read_plan(self.given)
        except InputError:
            return self
        work = replace(self, given=editable(plan), locked=plan.locked)
        work = work.with_scenario(amendments=merged(plan.amendments, self.amendments))
        return work.with_notice(f"{self.given}: this is the plan to go on from")

    def without_plan(self) -> "Work":
        work = replace(self, plan=None, planned_for=None, given=None, compared=())
        work = work.with_scenario(amendments=self.amendments._replace(done=()))
        return replace(work, locked=frozenset(), dropped=frozenset())

    def with_inputs(self, inputs: Inputs) -> "Work":
        return self.with_scenario(inputs=inputs)

    def with_scenario(self, **changes: Any) -> "Work":
        return replace(self, scenario=self.scenario._replace(**changes))

    def with_amendments(self, amendments: Amendments) -> "Work":
        """Replace the amendments. A withdrawn rush order leaves the plan without a question."""
        gone = {order.name for order in self.amendments.rush if order not in amendments.rush}
        return replace(self.with_scenario(amendments=amendments), dropped=self.dropped | gone)

    def with_notice(self, notice: str) -> "Work":
        return replace(self, notices=(*self.notices, notice))

    def with_plan(self, plan: Any) -> "Work":
        """Take a plan in hand. It knows how much of the done work the sheets have booked."""
        work = replace(self, plan=plan, given=None, dropped=frozenset(), begin="")
        if isinstance(plan, SlittingPlan):
            settled = self.amendments._replace(changed=plan.changed_orders, done=plan.done_rows)
            work = work.with_scenario(amendments=settled)
            if plan.begin and plan.begin > datetime.now():
                work = replace(work, begin=plan.begin.isoformat(timespec="minutes"))
        return replace(work, planned_for=work.scenario, locked=self.inputs.kind.locked_setups(plan))

    def after_search(self) -> "Work":
        """Return the work with the search's plan. A comparison keeps the plan that is in hand."""
        assert self.search
        work = replace(self, search=None)
        if not self.search.plans:
            return replace(work, failure=self.search.failure)
        plan, *compared = self.search.plans
        if not (compared and self.has_plan):
            work = work.with_plan(plan)
        return replace(work, compared=tuple(compared), compared_for=work.scenario)
