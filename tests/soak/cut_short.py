"""Calls that are cut short at every point: by the clock, by the memory limit, by one allocation.

After each, the answer is valid, its bound is true, and the same pricer answers rightly again.
"""

import contextlib
import itertools
import math

import ckp
from tests import generators
from tests.calls import Call, counts_of
from tests.paths import PATHS, PathPricer

# A case is drawn again unless its calls are proven within this work.
WORK = 0.005
# The clock is looked at about so often in a call. In a shorter call, it is at every chance.
LOOKS = 60


class Case:
    """A call of one kind on one path, another to follow it, and their answers when left alone."""

    def __init__(self, name, seed):
        self.rng = rng = generators.seeded(name, seed)
        while not self._draw(rng):
            pass

    def _draw(self, rng):
        instance, (counts, _) = generators.any_with_solution(rng)
        self.instance = instance
        self.path = rng.choice(["automatic", *PATHS])
        self.kind = rng.choice(["price", "price", "columns", "all_columns"])
        values = [item.value for item in instance.items]
        rules = generators.rules_that_allow(rng, counts, max([0, *values]))
        gap = rng.choice([0, 0, 0, 10 ** rng.uniform(-6, -2)])
        self.call = Call(instance, values, rules if rng.random() < 0.3 else {}, gap)
        later = generators.draw_values(rng, instance)
        self.next = Call(instance, later, rng.choice([{}, rules]), gap)
        pricer = PathPricer(instance, self.path, WORK)
        try:
            best, after = (pricer.price(c.values, **c.rules) for c in (self.call, self.next))
            # Where the path does not apply, a solution kept from the first call can give a proof.
            afresh = PathPricer(instance, self.path, WORK).price(later, **self.next.rules)
            self.threshold = best.value - abs(best.value) * 10 ** rng.uniform(-4, -1) - 1e-9
            listed = [best]
            if self.kind == "all_columns":
                listed = pricer.all_columns(values, self.threshold, 150, **self.call.rules)
        except ckp.TimeLimitError:
            return False
        self.known = {counts_of(column): self.call.known(column) for column in listed}
        self.best, self.next_best = self.call.known(best), self.next.known(after)
        # A search that is cut short can leave a bound that is near enough, by chance.
        return all(s.optimal and s.stats["ended_by"] != "work limit" for s in (best, after, afresh))

    def pricer(self):
        return PathPricer(self.instance, self.path, 200 * WORK, self.call.gap)

    def ask(self, pricer):
        if self.kind == "price":
            return self.call.price(pricer, self.best, cut_short=True)[1]
        if self.kind == "columns":
            return self.call.columns(pricer, self.best, self.threshold, cut_short=True)
        return self.call.all_columns(pricer, self.known, self.threshold, cut_short=True)

    def ask_next(self, pricer):
        return [f"the next call: {fault}" for fault in self.next.price(pricer, self.next_best)[1]]

    def told(self, when, faults):
        return [f"{self.kind} by {self.path}, {self.call}, {when}: {fault}" for fault in faults]


def clock(seed):
    """Stop, or only end the current search's turn, at the n-th look at the clock, for every n."""
    case = Case("clock", seed)
    pricer = case.pricer()
    usual, steps = pricer.clock.interval, 0
    for _ in range(3):  # a pricer's searches differ a little from one call to the next
        case.ask(pricer)
        steps += pricer.clock.steps / 3
        case.ask_next(pricer)
    pricer.clock.only_pause = case.rng.random() < 0.3
    for look in itertools.count(1):
        pricer.clock.interval, pricer.clock.looks_left = int(steps // LOOKS), look
        faults = case.ask(pricer)
        reached = not pricer.clock.looks_left
        pricer.clock.interval, pricer.clock.looks_left = usual, 0
        if (faults := faults + case.ask_next(pricer)) or not reached:
            return case.told(f"at look {look}", faults)


def memory_limit(seed):
    """Lower the limit from what the call takes down to nothing."""
    case = Case("memory limit", seed)
    pricer = case.pricer()
    case.ask(pricer)
    usual, limit = pricer.memory.limit, pricer.memory.capped_bytes
    while True:
        pricer = case.pricer()
        pricer.memory.limit = limit
        faults = case.ask(pricer) + case.ask(pricer)
        faults += [f"{pricer.memory.capped_bytes} bytes are held"] * (
            pricer.memory.capped_bytes > limit
        )
        pricer.memory.limit = usual
        if (faults := faults + case.ask_next(pricer)) or not limit:
            return case.told(f"within {limit} bytes", faults)
        limit = math.floor(limit * case.rng.uniform(0.6, 0.95)) if limit > 50 else 0


def allocation(seed):
    """Refuse the n-th request for memory, for every n, as an operating system may."""
    case = Case("allocation", seed)
    for request in itertools.count(1):
        pricer = case.pricer()
        pricer.memory.growths_left = request
        faults = case.ask(pricer)
        reached, pricer.memory.growths_left = not pricer.memory.growths_left, 0
        if (faults := faults + case.ask_next(pricer)) or not reached:
            return case.told(f"at request {request}", faults)


def moving_buffers(seed):
    """Any request for memory may move a buffer. Here each one does, which changes no answer."""
    rng = generators.seeded("moving buffers", seed)
    instance, path = (
        generators.any_size(rng),
        rng.choice(["automatic", "vector aspiration", *PATHS]),
    )
    plain, moving = (PathPricer(instance, path, 2 * WORK) for _ in range(2))
    moving.memory.always_move, faults = True, []
    for _ in range(3):
        values = generators.draw_values(rng, instance)
        counts = generators.planted(rng, instance)[0]
        rules = (
            generators.rules_that_allow(rng, counts, max([0, *values]))
            if rng.random() < 0.3
            else {}
        )
        share = rng.choice([0, 0.9, 0.999])
        first, second = (_answers(pricer, values, share, rules) for pricer in (plain, moving))
        # To move at every chance, the store of candidates asks for more, and can reach the limit.
        if _shortages(moving) > _shortages(plain):
            break
        faults += [f"{path}, {rules}: {first} became {second}"] * (first != second)
    return faults


def _shortages(pricer):
    return sum(search["out_of_memory"] for search in pricer.stats["searches"].values())


def _answers(pricer, values, share, rules):
    answers = []
    with contextlib.suppress(ckp.TimeLimitError):
        answers.append(pricer.price(values, **rules))
        threshold = answers[0].value - (1 - share) * abs(answers[0].value)
        answers += pricer.columns(values, threshold, 12, **rules)
        answers += pricer.all_columns(values, threshold, 100, **rules)
    return [(answer.value, answer.bound, counts_of(answer)) for answer in answers]
