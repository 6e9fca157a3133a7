"""Each part of the aspiration search alone, against brute force.

The bound's settings are drawn at random, since every claim must hold for any of them.
"""

import dataclasses
import math
import random
from collections import Counter

import pytest

from ckp.kernels.exact.aspiration.inspection import Inspection
from tests import brute, brute_rules

SEEDS = range(600)


class Case:
    """A small instance whose widths are the grid's own, with a completion bound."""

    def __init__(self, seed, every_count=False):
        self.rng = rng = random.Random(seed)
        while True:
            instance = brute.awkward(rng.randrange(10**6) * len(brute.VALUES) + seed % 5)
            instance = brute.refined(instance, rng, 13) if seed % 2 else instance
            self.best = brute.optimum(instance)
            if self.best > 0 and instance._grid.capacity == instance.capacity:
                break
        self.instance, self.margin = instance, 1e-9 * self.best
        self.inspection = Inspection(instance._grid, every_count)
        self.cells = rng.choice([2, 5, 16, 1000])
        groups = range(0 if every_count else len(instance.groups))
        share = rng.choice([0, 0.5, 1])
        self.relaxed = [g for g in groups if rng.random() < share]
        ratio = max(item.value / item.width for item in instance.items)
        self.upper = self.inspection.build_bound(
            self.cells,
            ratio * rng.choice([0, rng.random(), 1, 2]),
            self.relaxed,
            {
                place: abs(item.value) * rng.choice([0, rng.random(), 1.5])
                for place, item in enumerate(instance.items)
                if rng.random() < 0.3
            },
        )

    def candidates(self, target, unverified=True):
        return self.inspection.candidates(target, unverified, item_sets=self.rng.random() < 0.5)

    def least_width(self, candidate):
        """That of so many valid pieces with its items. Infinite if they do not split."""
        instance, counts = self.instance, candidate["counts"]
        name = instance.items[next(iter(counts))].group
        if name is None:
            return sum(instance.items[i].width * n for i, n in counts.items())
        group = next(group for group in instance.groups if group.name == name)
        wanted = [counts.get(i, 0) for i, item in enumerate(instance.items) if item.group == name]
        singles, rests = list(brute.compartments(instance, group)), {(0, tuple(wanted))}
        for _ in range(candidate["pieces"]):
            rests = {
                (used + width, left)
                for used, rest in rests
                for width, _, taken in singles
                if min(left := tuple(a - b for a, b in zip(rest, taken, strict=True))) >= 0
            }
        return min((used for used, rest in rests if not any(rest)), default=math.inf)

    def verified(self, candidates):
        """Those that split. Only an unsplit one may turn out wider than it says."""
        for each in candidates:
            width = self.least_width(each)
            if each["status"] == "unsplit":
                yield each | {"width": width}
            elif width <= each["width"]:
                yield each

    def choices(self, classes, *, valid):
        """The best value of each vector of counts that a choice of candidates makes.

        A `valid` choice holds only candidates that split, and keeps the items' limits.
        """
        instance = self.instance
        limits = [math.inf if i.limit is None or not valid else i.limit for i in instance.items]
        most = math.inf if instance.max_pieces is None else instance.max_pieces
        states = {(0, 0, (0,) * len(limits)): 0.0}
        for repeats, candidates in classes:
            candidates = list(self.verified(candidates) if valid else candidates)
            fresh = dict(states)
            while fresh:
                grown = {}
                for (width, pieces, counts), value in fresh.items():
                    for each in candidates:
                        total = tuple(n + each["counts"].get(i, 0) for i, n in enumerate(counts))
                        key = width + each["width"], pieces + each["pieces"], total
                        if (
                            key[0] <= instance.capacity
                            and key[1] <= most
                            and all(n <= limit for n, limit in zip(total, limits, strict=True))
                            and value + each["value"] > states.get(key, -math.inf)
                        ):
                            grown[key] = max(grown.get(key, -math.inf), value + each["value"])
                states |= grown
                fresh = grown if repeats else {}
        best = {}
        for (_, _, counts), value in states.items():
            best[counts] = max(best.get(counts, -math.inf), value)
        return best


def test_the_completion_bound_is_a_bound():
    tight = 0
    for seed in SEEDS:
        case = Case(seed)
        instance, rng = case.instance, case.rng
        assert case.upper >= case.best - case.margin, seed
        tight += case.upper <= case.best + case.margin
        for _ in range(3):
            width, pieces = (
                rng.randrange(instance.capacity),
                rng.randint(0, instance.max_pieces or 0),
            )
            rest = dataclasses.replace(
                instance,
                capacity=instance.capacity - width,
                max_pieces=instance.max_pieces and instance.max_pieces - pieces,
            )
            bound = case.inspection.completion(width, pieces)
            assert bound >= brute.optimum(rest) - case.margin, (seed, width, pieces)
    assert tight > len(SEEDS) / 10


@pytest.mark.parametrize("unverified", [False, True])
def test_the_candidates_reach_the_optimum_from_any_target_under_it(unverified):
    """Unverified ones, and those with relaxed limits, stand in for others that are valid."""
    statuses = Counter()
    for seed in SEEDS:
        case = Case(seed)
        target = case.best * case.rng.choice([0.5, 0.9, 1 - 1e-6])
        classes = case.candidates(target, unverified)
        listed = [candidate for _, candidates in classes for candidate in candidates]
        statuses.update(candidate["status"] for candidate in listed)
        valid = [each for each in listed if each["status"] == "valid"]
        assert list(case.verified(valid)) == valid, seed
        relaxed = case.relaxed or any(candidate["status"] == "unverified" for candidate in listed)
        best = max(case.choices(classes, valid=not relaxed).values())
        assert best >= case.best - case.margin, seed
    assert statuses["valid"] > len(SEEDS)
    assert statuses["unverified" if unverified else "unsplit"] > 0


def test_for_a_listing_the_candidates_make_every_solution_above_the_target():
    listed = 0
    for seed in SEEDS[::3]:
        case = Case(seed, every_count=True)
        items, target = case.instance.items, case.best * case.rng.choice([0.7, 0.95])
        made = case.choices(case.candidates(target), valid=True)
        for counts, cost in brute_rules.least_costs(case.instance).items():
            value = sum(n * item.value for n, item in zip(counts, items, strict=True)) - cost
            if value > target + case.margin:
                assert made.get(counts) == pytest.approx(value), (seed, counts)
                listed += 1
    assert listed > len(SEEDS)


def test_the_search_over_the_candidates_is_exact():
    """A feasible answer is the best valid choice. An infeasible one lies above that."""
    endings = Counter()
    for seed in SEEDS:
        case = Case(seed)
        cutoff = case.best * case.rng.choice([0.5, 0.9, 0.999, 1.001])
        classes = case.candidates(cutoff * 0.9)
        best = max(case.choices(classes, valid=True).values())
        found = case.inspection.search(cutoff, case.rng.choice([2, 16, 1000]))
        endings[found and found[1]] += 1
        if found is None:
            assert best <= cutoff + case.margin, seed
        elif found[1]:
            assert found[0] == pytest.approx(best) and best > cutoff, seed
        else:
            values = case.choices(classes, valid=False).values()
            assert found[0] > max(best, cutoff) - case.margin, seed
            assert any(brute.close(found[0], value) for value in values), seed
    assert min(endings[ending] for ending in (None, True, False)) > len(SEEDS) / 30
