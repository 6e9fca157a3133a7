"""A run order in which a coil that several set-ups share can stay on the slitter."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence

from ckp.steel.input.problem import SlittingProblem
from ckp.steel.results.plan import SetupKey, SlitPattern, minutes_of, orders_in
from ckp.steel.results.stock import put_backs
from ckp.steel.rules.orders import rank_of
from ckp.steel.rules.working_time import WorkingTime, days_late

Setups = Mapping[SetupKey, Sequence[SlitPattern]]


def coils_together(setups: Setups, problem: SlittingProblem) -> Setups:
    """Return the set-ups with those that share coils in a row, where the first of them stood.

    With working hours, only those of one priority and due date are drawn together if the
    orders would otherwise be later than the put-backs are worth. Locked set-ups stay as they are.
    """
    single = {coil.name for coil in problem.coils if coil.count == 1}
    together = _Chains(setups, single).ordered()
    if problem.begin is None:
        return together
    ranks = {order.name: rank_of(order) for order in problem.orders}
    by_rank: dict[object, dict[SetupKey, Sequence[SlitPattern]]] = {}
    for key, patterns in setups.items():
        first = min(ranks[name] for each in patterns for name in orders_in(each))
        by_rank.setdefault(key[3] or first, {})[key] = patterns
    chains = (_Chains(own, single).ordered() for own in by_rank.values())
    apart = {key: patterns for own in chains for key, patterns in own.items()}
    return min(together, apart, key=lambda each: _charges(each, problem))


def _charges(setups: Setups, problem: SlittingProblem) -> tuple[float, int]:
    assert problem.begin
    plant, hours = problem.plant, WorkingTime(problem.plant, problem.begin)
    elapsed, ready = 0.0, dict[str, float]()
    for patterns in setups.values():
        elapsed += minutes_of(patterns, plant)
        ready |= {name: elapsed for each in patterns for name in orders_in(each)}
    late = sum(days_late(o, hours.after(ready[o.name])) for o in problem.orders if o.name in ready)
    returns = put_backs([each for own in setups.values() for each in own], problem.done.taken)
    return late * plant.late_cost + returns * plant.put_back_cost, returns


class _Chains:
    """Links set-ups through the coils that they share. A set-up has a first coil and a last one."""

    def __init__(self, setups: Setups, single: set[str]) -> None:
        self._setups, self._waiting = setups, {key for key in setups if not key[3]}
        self._users: dict[str, dict[SetupKey, None]] = {}
        for key, patterns in setups.items():
            for pattern in patterns if key in self._waiting else ():
                if pattern.coil in single:
                    self._users.setdefault(pattern.coil, {})[key] = None

    def ordered(self) -> Setups:
        ordered = {key: patterns for key, patterns in self._setups.items() if key[3]}
        places = {key: place for place, key in enumerate(self._setups)}
        for key in self._setups:
            # What a chain leaves of its coils comes right after it.
            pending = deque([key])
            while pending:
                if (first := pending.popleft()) in self._waiting:
                    chain = self._through(first)
                    if places[chain[-1][0]] < places[chain[0][0]]:
                        chain = [(own, patterns[::-1]) for own, patterns in reversed(chain)]
                    ordered |= chain
                    pending += (each for own, _ in chain for _, each in self._links(own))
        return ordered

    def _links(self, key: SetupKey) -> Iterator[tuple[str, SetupKey]]:
        """Yield each coil of a set-up with each other set-up that waits for it."""
        for coil in dict.fromkeys(pattern.coil for pattern in self._setups[key]):
            others = (each for each in self._users.get(coil, ()) if each != key)
            yield from ((coil, each) for each in others if each in self._waiting)

    def _through(self, key: SetupKey) -> list[tuple[SetupKey, list[SlitPattern]]]:
        """Return a chain that grows from a set-up both ways, with each one's patterns in order."""
        self._waiting.remove(key)
        after = self._onwards(key, "")
        before = self._onwards(key, after[0][0] if after else "")
        keys = [*(each for _, each in reversed(before)), key, *(each for _, each in after)]
        coils = ["", *(coil for coil, _ in (*reversed(before), *after)), ""]
        return [
            (own, _between(first, self._setups[own], last))
            for own, first, last in zip(keys, coils, coils[1:], strict=False)
        ]

    def _onwards(self, key: SetupKey, arrived: str) -> list[tuple[str, SetupKey]]:
        """Return the links from a set-up on, which has `arrived` by a coil or by none."""
        links: list[tuple[str, SetupKey]] = []
        while True:
            alone = len({pattern.coil for pattern in self._setups[key]}) == 1
            choices = [link for link in self._links(key) if alone or link[0] != arrived]
            if not choices:
                return links
            # A set-up with other coils ends this coil's runs, so those without go first.
            arrived, key = min(choices, key=lambda link: len(self._setups[link[1]]) > 1)
            self._waiting.remove(key)
            links.append((arrived, key))


def _between(first: str, patterns: Sequence[SlitPattern], last: str) -> list[SlitPattern]:
    return sorted(patterns, key=lambda each: (each.coil != first, each.coil == last))
