"""The order in which threads take turns at the parts of a plant.

Each part counts its own work, and only followers learn from another search. Work is shared out only
between two rounds. So without followers, and unless time runs out, the result does not depend on
the number or the pace of threads.
"""

import heapq
from collections import deque
from collections.abc import Callable, Generator, Sequence, Set
from dataclasses import dataclass

from ckp.base.budget import Budget
from ckp.base.work import charge
from ckp.steel.part import effort

# A thread stays with one task for so much work, which keeps the switching cheap.
WORK_A_TURN = 0.02


@dataclass(eq=False)
class Task:
    """The search of a part, or a follower of the `leader`'s, with its `weight` in the work.

    At each pause, its `steps` say whether it `has_tried_all` kinds of search.
    """

    steps: Generator[bool | None, None, None]
    budget: Budget
    leader: "Task | None" = None
    # Its first step is many short calls of NumPy, in which two threads would only trade the GIL.
    small: bool = False
    weight: float = 1.0
    served: float = 0.0  # its work in this round, over its weight
    kept_back: float = 0.0  # of its work, for a later round
    started: bool = False
    has_tried_all: bool | None = False
    ended: bool = False

    def take_turn(self, work: float) -> None:
        """Take one step at least, and more until so much work is done."""
        meter = self.budget.meter
        with self.budget.in_force():
            start = meter.done
            for has_tried_all in self.steps:
                self.has_tried_all = has_tried_all
                charge(effort.STEP)
                if meter.done - start > work or self.budget.over:
                    break
            else:
                self.ended = True
        self.started = True
        self.served += (meter.done - start) / self.weight


class RoundOfTurns:
    """One round of turns, for `share`. It ends when each part has ended or used its work.

    In the `first` round, a part also stops once it has tried every kind of search. A thread that no
    part needs takes one of the `followers`, or asks `follow` for a new one.
    """

    def __init__(
        self,
        parts: Sequence[Task],
        followers: list[Task],
        follow: Callable[[], Task | None],
        report: Callable[[], None],
        first: bool,
    ) -> None:
        self._followers, self._follow, self.report, self._first = followers, follow, report, first
        for task in parts:
            task.served = 0.0
        self._places = {task: place for place, task in enumerate(parts)}
        self._queue = [(0.0, place, task) for place, task in enumerate(parts)]
        self._returned = deque[Task]()

    @property
    def is_open(self) -> bool:
        while self._returned:
            task = self._returned.popleft()
            if (
                task.ended
                or task.budget.work <= task.kept_back
                or (self._first and task.has_tried_all)
            ):
                del self._places[task]
            else:
                heapq.heappush(self._queue, (task.served, self._places[task], task))
        return bool(self._places)

    def choose(self, busy: Set[Task]) -> Task | None:
        """Return the part that has had the least of its share, or else a follower."""
        waiting = self._queue[0][2] if self._queue else None
        if waiting and waiting not in busy:
            starting = (task for task in (waiting, *busy) if task.small and not task.started)
            is_crowded = waiting.small and not waiting.started and len(list(starting)) > 1
            return None if is_crowded else heapq.heappop(self._queue)[2]
        idle = (
            task for task in self._followers if task not in busy and task.leader in self._places
        )
        return next(idle, None) or self._follow()

    def step(self, task: Task, budget: Budget) -> bool:
        # Every part takes its first step before any takes a second.
        task.take_turn(WORK_A_TURN if task.started and not task.leader else 0)
        if not task.leader:
            self._returned.append(task)
        return True
