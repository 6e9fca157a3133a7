"""Every solution of a small instance, and random rules judged on that list."""

import math

import ckp
from tests import brute, generators
from tests.calls import Call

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
            if brute.is_wide_enough(instance, width):
                best[counts] = min(best.get(counts, math.inf), cost)
            for more_width, more_cost, more in pieces:
                if width + more_width <= instance.capacity:
                    total = tuple(a + b for a, b in zip(counts, more, strict=True))
                    if all(n <= limit for n, limit in zip(total, limits, strict=True)):
                        key = (width + more_width, total)
                        grown[key] = min(grown.get(key, math.inf), cost + more_cost)
        fresh, count = grown, count + 1
    return best


def draw_rules(rng, values, ranked, kinds):
    """Rules that are likely to bite: `ranked` lists the solutions' counts, best first."""
    size, scale = len(values), max([0, *values])

    def pairs():
        return [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(1, 3))]

    if not (size and ranked):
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


def faults(seed, kinds=KINDS, draw=generators.small):
    """What `price`, `columns` and `all_columns` get wrong, in three calls of one pricer."""
    rng = generators.seeded("rules", seed)
    instance = draw(rng)
    costs, pricer, found = least_costs(instance), ckp.Pricer(instance), []
    own = [float(item.value) for item in instance.items]
    for values in (own, *(generators.draw_values(rng, instance) for _ in range(2))):
        ranked = sorted(costs, key=_worths(Call(instance, values, {}), costs).get, reverse=True)
        call = Call(instance, values, draw_rules(rng, values, ranked, kinds))
        known = _worths(call, costs)
        for _ in range(2 if known and any(call.rules.get("at_least", ())) and seed % 2 else 0):
            counts = max(known, key=known.get)
            values = generators.cancelled(
                rng, values, counts, known[counts].value, call.rules["at_least"]
            )
            call = Call(instance, values, call.rules)
            known = _worths(call, costs)
        best = max(known.values(), default=None)
        threshold = rng.choice([-math.inf, 0, *(k.value for k in sorted(known.values())[-40:])])
        faults = call.price(pricer, best)[1]
        faults += call.columns(pricer, best, threshold)
        faults += call.all_columns(pricer, known, threshold)
        found += [f"{call}: {fault}" for fault in faults]
    return found


def _worths(call, costs):
    return {c: known for c, cost in costs.items() if (known := call.worth(c, cost))}
