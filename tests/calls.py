"""One call of a pricer, and what can be wrong with its answer."""

import itertools
import math
from typing import NamedTuple

import ckp

# The share of a solution's terms, signs aside, by which two sums of them may differ here.
ROUNDING = 1e-13


class Known(NamedTuple):
    """A solution that obeys a call's rules. Rounding may have moved its value by `noise`."""

    value: float
    noise: float

    def beats(self, bound):
        """Whether it refutes a bound, even with what `optimal` may miss."""
        return self.value - bound > 1e-9 * abs(self.value) + self.noise


class Call:
    """The values and the rules of a call on an instance, by a pricer that has this gap."""

    def __init__(self, instance, values, rules, gap=0.0):
        self.gap = gap
        self.instance, self.values, self.rules = instance, list(values), rules
        costs = [group.cost for group in instance.groups]
        self.options = rules | ({"costs": costs} if min(costs, default=0) < 0 else {})

    def __repr__(self):
        return f"rules {self.rules}, gap {self.gap}"

    def is_proven(self, solution):
        return solution.optimal or solution.bound - solution.value <= self.gap * max(
            abs(solution.value), abs(solution.bound)
        ) + self.known(solution).noise * bool(self.gap)

    def worth(self, counts, cost):
        """A solution net of the penalties, or None if it breaks a rule."""
        rules = self.rules
        if (
            any(n < least for n, least in zip(counts, rules.get("at_least", ()), strict=False))
            or any(counts[i] and counts[j] for i, j in rules.get("apart", ()))
            or any(bool(counts[i]) != bool(counts[j]) for i, j in rules.get("together", ()))
            or counts in rules.get("exclude", ())
        ):
            return None
        terms = [n * value for n, value in zip(counts, self.values, strict=True)]
        terms += [
            -due * (sum(counts[i] for i in row) // 2) for row, due in rules.get("penalties", ())
        ]
        size = sum(map(abs, terms)) + abs(cost) + self.cancelled_costs(counts)
        return Known(math.fsum([*terms, -cost]), ROUNDING * (1 + sum(counts) / 200) * size)

    def cancelled_costs(self, counts):
        """The most that compartments' costs of opposite signs can hide from their total."""
        if "costs" not in self.options:
            return 0
        costs = {group.name: group.cost for group in self.instance.groups}
        own = [n * costs.get(i.group, 0) for n, i in zip(counts, self.instance.items, strict=True)]
        return sum(map(abs, own)) - abs(sum(own))

    def known(self, solution):
        return self.worth(counts_of(solution), solution.cost)

    def faults_in(self, solution, best):
        """It must be valid and worth what it says, and `best` must not refute its bound."""
        true = self.known(solution)
        if true is None or abs(true.value - solution.value) > true.noise:
            return [f"{solution!r} with {counts_of(solution)} is worth {true}"]
        if solution.bound < solution.value or solution.optimal != (
            solution.bound == solution.value
        ):
            return [f"{solution!r} contradicts itself"]
        if best and best.beats(solution.bound + true.noise):
            return [f"{solution!r}, but there is one of {best.value}"]
        terms = (n * value for n, value in zip(counts_of(solution), self.values, strict=True))
        value = math.fsum([*terms, -solution.cost])
        stated = solution.to_dict() | {"value": value, "bound": value}
        return ckp.check(self.instance, stated, values=self.values)

    def price(self, pricer, best, *, cut_short=False):
        """The solution, if one is given, and its faults. `best` is None if none is known."""
        try:
            solution = pricer.price(self.values, **self.options)
        except ckp.InfeasibleError:
            return None, [f"price: infeasible, but there is one of {best.value}"] if best else []
        except ckp.TimeLimitError:
            ruled = self.rules or self.instance.max_waste is not None
            return None, [] if cut_short and ruled else ["price: no answer"]
        faults = self.faults_in(solution, best)
        if not (cut_short or self.is_proven(solution)):
            faults.append(f"{solution!r} is not proven")
        return solution, [f"price: {fault}" for fault in faults]

    def columns(self, pricer, best, threshold, *, cut_short=False):
        try:
            listed = pricer.columns(self.values, threshold, 10, **self.options)
        except ckp.TimeLimitError:
            return [] if cut_short else ["columns: no answer"]
        faults = self._faults_in_list(listed, best, threshold)
        held = [{item for item, count in enumerate(counts_of(each)) if count} for each in listed]
        if any(earlier <= later for earlier, later in itertools.combinations(held, 2)):
            faults.append("a column has all the items of an earlier one")
        slack = self.gap * abs(threshold) if threshold > -math.inf else 0
        if not listed and best and best.beats(threshold + slack):
            faults.append(f"none above {threshold}, but there is one of {best.value}")
        if listed and not (cut_short or self.is_proven(listed[0])):
            faults.append(f"the first, {listed[0]!r}, is not proven")
        return [f"columns: {fault}" for fault in faults]

    def all_columns(self, pricer, known, threshold, *, cut_short=False, most=100_000):
        """`known` maps some vectors of counts to a solution that has them."""
        try:
            listed = pricer.all_columns(self.values, threshold, most, **self.options)
        except ckp.TimeLimitError:
            return [] if cut_short else ["all_columns: no answer"]
        faults = self._faults_in_list(listed, max(known.values(), default=None), threshold)
        values = {counts_of(column): column.value for column in listed}
        margin = 1e-12 * abs(threshold) if threshold > -math.inf else 0
        for counts, (value, noise) in known.items():
            found = values.get(counts, threshold + margin * (1 + sum(counts) / 100))
            if value > found + noise:
                faults.append(f"{counts} is worth {value}, but is listed at {values.get(counts)}")
        return [f"all_columns: {fault}" for fault in faults]

    def _faults_in_list(self, listed, best, threshold):
        faults = [fault for column in listed[:60] for fault in self.faults_in(column, best)]
        values = [column.value for column in listed]
        if len(set(map(counts_of, listed))) < len(listed) or values != sorted(values)[::-1]:
            faults.append("repeated or out of order")
        if min(values, default=math.inf) <= threshold:
            faults.append(f"{values} against the threshold {threshold}")
        return faults


def counts_of(solution):
    return tuple(solution.counts.tolist())
