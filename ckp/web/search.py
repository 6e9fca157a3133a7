"""A search in a process of its own, so that nothing that befalls it can harm the server."""

import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ckp.base.child import Child, Inbox, Reply
from ckp.base.errors import InfeasibleError, InputError, InternalError, TimeLimitError
from ckp.check.stated import Amendments
from ckp.formats.plant.problem import PlantProblem
from ckp.planning.runner import Progress
from ckp.replanning.amendments import Reconciliation, amended
from ckp.web.inputs import Inputs, read

MOST_SEARCHES = 4
_vacancies = threading.Semaphore(MOST_SEARCHES)


class Scenario(NamedTuple):
    """What is to be planned: the inputs, with the planner's changes to the orders and the stock."""

    inputs: Inputs = Inputs()
    amendments: Amendments = Amendments()

    def as_read(self) -> Any:
        return read(self.inputs).settled()

    def reconciled(self) -> Reconciliation:
        problem: PlantProblem = self.as_read()
        return Reconciliation(problem, self.amendments)

    def amended(self) -> PlantProblem:
        problem: PlantProblem = self.as_read()
        return amended(problem, self.amendments)


class Request(NamedTuple):
    """A search to run. `problem` is called in the search's process, and `options` go to `solve`."""

    scenario: Scenario
    seconds: float
    problem: Callable[[Scenario], Any]
    options: Mapping[str, Any]


class Search:
    """A search, with its `steps` of progress. When `done`, it has `plans` or a `failure`."""

    def __init__(self, request: Request) -> None:
        if not _vacancies.acquire(blocking=False):
            raise InputError(f"{MOST_SEARCHES} searches are running. Stop one, or wait for its end")
        self.request = request
        self._began: float | None = None
        self.steps: list[Progress] = []
        self.plans: list[Any] = []
        self.failure, self.done, self.stopping = "", False, False
        try:
            self._child = Child(serve)
            self._child.send(request)
        except BaseException:
            _vacancies.release()
            raise
        self._thread = threading.Thread(target=self._follow, daemon=True)
        self._thread.start()

    def wait(self, seconds: float | None = None) -> None:
        """Return once it is done, or after so long."""
        self._thread.join(seconds)

    @property
    def seconds(self) -> float:
        """The time so far as the time limit counts it, without the start of the process."""
        return 0 if self._began is None else time.monotonic() - self._began

    def stop(self) -> None:
        """End the search with the best plan so far."""
        if not self.stopping:
            self.stopping = True
            self._child.send("stop")

    def cancel(self) -> None:
        self.failure = "the search was cancelled"
        self._child.kill()

    def _follow(self) -> None:
        reply = None
        try:
            while isinstance(reply := self._child.receive(), Progress):
                last = self.steps[-1] if self.steps else None
                self._began = self._began or time.monotonic() - reply.seconds
                if last is None or (last.cost, last.bound) != (reply.cost, reply.bound):
                    self.steps.append(Progress(self.seconds, reply.cost, reply.bound))
        finally:
            died = f"the search failed: its process ended with code {self._child.close()}"
            if isinstance(reply, list):
                self.plans = reply
            else:
                self.failure = reply if isinstance(reply, str) else self.failure or died
            _vacancies.release()
            self.done = True


def serve(inbox: Inbox, reply: Reply) -> None:
    """Run a search in the child, and reply with its progress, then its plans or a message."""

    def progress(step: Progress) -> None:
        reply(step)
        if not inbox.empty():
            inbox.get()
            raise KeyboardInterrupt

    try:
        reply(_plans(inbox.get(), progress))
    except KeyboardInterrupt:
        reply("the search was stopped before it had a plan")
    except (InputError, InfeasibleError, TimeLimitError, InternalError) as error:
        reply(str(error))
    except Exception as error:
        reply(f"the search failed: {error!r}")


def _plans(request: Request, progress: Callable[[Progress], None]) -> list[Any]:
    """Return the plan, and then those that it was compared with."""
    scenario, seconds, problem, options = request
    solve = scenario.inputs.kind.solve
    outcome = solve(problem(scenario), time_limit=seconds, progress=progress, **options)
    return [outcome.result, *outcome.compared]
