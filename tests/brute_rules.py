"""Every solution of a small instance, and random rules judged on that list."""

import dataclasses
import math
import random

import ckp
from tests import brute

KINDS = ("at_least", "apart", "together", "exclude", "penalties")


def least_costs(instance):
    """For each vector of counts that some solution has, the least cost of its compartments."""
    size, pieces = len(instance.items), []
    for group in instance.groups:
        places = [i for i, item in enumerate(instance.items) if item.group == group.name]
        for width, _, counts in brute.compartments(instance, group):
            held = dict(zip(places, counts, strict=True))
            pieces.append((width, group.cost, [held.get(i, 0) for i in range(size)]))
    for place, item in enumerate(instance.items):
        if item.group is None:
            pieces.append((item.width, 0, [int(i == place) for i in range(size)]))
    limits = [math.inf if item.limit is None else item.limit for item in instance.items]
    best, fresh, count = {}, {(0, (0,) * size): 0.0}, 0
    while fresh and (instance.max_pieces is None or count <= instance.max_pieces):
        grown = {}
        for (width, counts), cost in fresh.items():
            best[counts] = min(best.get(counts, math.inf), cost)
            for more_width, more_cost, more in pieces:
                if width + more_width <= instance.capacity:
                    total = tuple(a + b for a, b in zip(counts, more, strict=True))
                    if all(n <= limit for n, limit in zip(total, limits, strict=True)):
                        key = (width + more_width, total)
                        grown[key] = min(grown.get(key, math.inf), cost + more_cost)
        fresh, count = grown, count + 1
    return best


def worth(instance, counts, cost, rules):
    """A solution's value net of the penalties, or None if it breaks a rule."""
    if (
        any(n < least for n, least in zip(counts, rules.get("at_least", ()), strict=False))
        or any(counts[i] and counts[j] for i, j in rules.get("apart", ()))
        or any(bool(counts[i]) != bool(counts[j]) for i, j in rules.get("together", ()))
        or counts in rules.get("exclude", ())
    ):
        return None
    terms = [n * item.value for n, item in zip(counts, instance.items, strict=True)]
    terms += [-due * (sum(counts[i] for i in row) // 2) for row, due in rules.get("penalties", ())]
    return math.fsum([*terms, -cost])


def draw_rules(rng, instance, ranked, kinds):
    """Rules that are likely to bite: `ranked` lists the solutions' counts, best first."""
    size = len(instance.items)
    scale = max((abs(item.value) for item in instance.items), default=0)

    def pairs():
        return [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(1, 3))]

    if not size:
        return {}
    rules = {
        "at_least": [rng.randint(0, n) + (rng.random() < 0.02) for n in rng.choice(ranked)],
        "apart": pairs(),
        "together": pairs(),
        "exclude": ranked[: rng.randint(1, 6)],
        "penalties": [
            (rng.sample(range(size), rng.randint(1, min(size, 4))), scale * rng.random())
            for _ in range(rng.randint(1, 3))
        ],
    }
    return {kind: rules[kind] for kind in kinds if len(kinds) == 1 or rng.random() < 0.6}


def faults(seed, kinds=KINDS):
    """What `price`, `columns` and `all_columns` get wrong on one instance. Odd seeds are fine."""
    rng = random.Random(f"rules{seed}")
    instance = brute.awkward(seed // 2)
    instance = dataclasses.replace(instance, capacity=min(instance.capacity, 44))
    if seed % 2:
        instance = brute.refined(instance, rng)
    costs = least_costs(instance)
    ranked = sorted(costs, key=lambda counts: -worth(instance, counts, costs[counts], {}))
    rules = draw_rules(rng, instance, ranked, kinds)
    worths = {c: v for c in ranked if (v := worth(instance, c, costs[c], rules)) is not None}
    values, pricer = [float(item.value) for item in instance.items], ckp.Pricer(instance)
    # Rounding grows with the terms, which may cancel where the rules force bad items in.
    noise = 1e-13 * sum(map(abs, values))
    found = []

    def compare(call, solution):
        counts = tuple(solution.counts.tolist())
        true = worth(instance, counts, solution.cost, rules)
        if true is None or abs(true - solution.value) > noise + 1e-12 * abs(true):
            found.append(f"{call}: {solution!r} with {counts} is worth {true}")
        plain = solution.to_dict() | {"value": worth(instance, counts, solution.cost, {})}
        found.extend(ckp.check(instance, plain | {"bound": plain["value"]}))

    best = max(worths.values(), default=None)
    try:
        solution = pricer.price(values, **rules)
        compare("price", solution)
        if best is None or not solution.optimal or best - solution.value > 1e-9 * abs(best) + noise:
            found.append(f"price: {solution!r}, expected {best}")
    except ckp.InfeasibleError:
        if worths:
            found.append(f"price: infeasible, expected {best}")

    threshold = rng.choice([-math.inf, *list(worths.values())[:40], 0])
    margin = noise + 1e-12 * abs(threshold) if threshold > -math.inf else 0
    sure = {counts for counts, value in worths.items() if value > threshold + margin}
    for call, listed in {
        "columns": pricer.columns(values, threshold, 4, **rules),
        "all_columns": pricer.all_columns(values, threshold, **rules),
    }.items():
        counts = [tuple(column.counts.tolist()) for column in listed]
        worth_each = [column.value for column in listed]
        for column in listed:
            compare(call, column)
        if len(set(counts)) < len(counts) or worth_each != sorted(worth_each, reverse=True):
            found.append(f"{call}: repeated or out of order")
        if min(worth_each, default=math.inf) <= threshold or (sure and not listed):
            found.append(f"{call}: {worth_each} against the threshold {threshold}")
        if listed and best - listed[0].value > 1e-9 * abs(best) + noise:
            found.append(f"{call}: the first is {listed[0]!r}, expected {best}")
    if missing := sure - set(counts):
        found.append(f"all_columns lacks {missing}")
    dear = [
        c for c, column in zip(counts, listed, strict=True) if column.cost > costs[c] * 1.000001
    ]
    return found + [f"all_columns: {counts} has a cheaper solution" for counts in dear]
