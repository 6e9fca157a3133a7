"""Checks of the exact method. Each takes a seed, and returns what went wrong."""

import dataclasses
import math

import ckp
from ckp.kernels.exact.driver import SEARCH_NAMES
from tests import brute, brute_rules, generators
from tests.brute_rules import least_costs
from tests.calls import Call, Known, counts_of
from tests.paths import PATHS, PathPricer, rule_pricers, solve_by
from tests.reference import with_values

# What a call on an instance of any size may take. An unproven answer still has a bound to check.
WORK = 0.06


def brute_force(seed, draw=generators.small):
    """Every path against the optimum of a small instance."""
    rng = generators.seeded("brute force", seed)
    instance = draw(rng)
    if rng.random() < 0.7:
        instance = with_values(instance, generators.draw_values(rng, instance))
    call = Call(instance, [item.value for item in instance.items], {})
    best, faults = Known(brute.optimum(instance), 1e-13), []
    for path in PATHS:
        if (solution := solve_by(path, instance)) and solution.bound == -math.inf:
            faults += [f"{path}: infeasible"] * (best.value > -math.inf)
        elif solution:
            found = call.faults_in(solution, best) + ["not proven"] * (not solution.optimal)
            faults += [f"{path}: {fault}" for fault in found]
    return faults


def negative_costs(seed):
    draw = generators.small_with_negative_costs
    return brute_force(seed, draw) + brute_rules.faults(seed, brute_rules.KINDS * (seed % 2), draw)


def max_waste(seed):
    draw = generators.small_with_max_waste
    return brute_force(seed, draw) + brute_rules.faults(seed, brute_rules.KINDS * (seed % 2), draw)


def node_rules(seed):
    """Each way to obey a node's rules, against the others and, if it is small, brute force."""
    rng = generators.seeded("node rules", seed)
    instance, gap = generators.single_strips(rng), rng.choice([0, 0, 0, 1e-3, 0.1])
    if rng.random() < 0.2:
        instance = generators.with_negative_costs(rng, instance)
    small, faults = len(instance.items) <= 6 or instance.capacity < 60, []
    whole = all(item.width % 1 == 0 for item in instance.items)
    costs = least_costs(instance) if small and whole else {(0,) * len(instance.items): 0}
    pricers = rule_pricers(instance, math.inf if small else WORK, gap)
    for _ in range(2):
        call = Call(
            instance, *generators.node_rules(rng, generators.draw_values(rng, instance)), gap
        )
        if not any(call.rules.values()):
            continue
        known = [k for counts, cost in costs.items() if (k := call.worth(counts, cost))]
        answers = [pricer.price(call.values, **call.options) for pricer in pricers.values()]
        best = max(known + [k for k in map(call.known, answers) if k])
        threshold = best.value - abs(best.value) * 10 ** rng.uniform(-6, 0) - 2 * best.noise
        for (name, pricer), answer in zip(pricers.items(), answers, strict=True):
            found = call.faults_in(answer, best) + ["not proven"] * (
                small and not call.is_proven(answer)
            )
            found += call.columns(pricer, best, threshold, cut_short=not small)
            faults += [f"{name}, {call}: {fault}" for fault in found]
    return faults


def gaps(seed):
    """Within a gap, on every path and under rules, the bound is true and `all_columns` complete."""
    rng = generators.seeded("gaps", seed)
    instance, gap = generators.small(rng), rng.choice([1e-12, 1e-4, 0.02, 0.1, 0.5, 0.99])
    values, costs, faults = generators.draw_values(rng, instance), least_costs(instance), []
    some_rules = generators.rules_that_allow(rng, rng.choice(list(costs)), max([0, *values]))
    for path, rules in [
        *((path, {}) for path in PATHS if path != "core"),
        ("automatic", some_rules),
    ]:
        call, pricer = Call(instance, values, rules, gap), PathPricer(instance, path, gap=gap)
        known = {counts: k for counts, cost in costs.items() if (k := call.worth(counts, cost))}
        best = max(known.values())
        threshold = best.value - abs(best.value) * gap * rng.uniform(-1, 3)
        found = call.price(pricer, best, cut_short="tables" in path)[1]
        if path == "automatic":
            found += call.columns(pricer, best, threshold) + call.all_columns(
                pricer, known, threshold
            )
        faults += [f"{path}, {call}: {fault}" for fault in found]
    return faults


def like_calls(seed):
    """Pricers learn from their calls, and keep compartments. Values drift as duals do.

    Limits and costs change on the way. No answer may refute another's bound.
    """
    rng = generators.seeded("like calls", seed)
    instance = rng.choice([generators.crowded, generators.crowded, generators.tapes])(rng)
    ways = [("automatic", 0), ("vector aspiration", 0), ("vector tables", 0), ("pattern LP", 0)]
    ways += [(path, 10 ** rng.uniform(-6, -2)) for path in ("automatic", "pattern LP")]
    pricers = [PathPricer(instance, path, WORK / 3, gap) for path, gap in ways]
    values, spread = generators.draw_values(rng, instance, "duals"), 10 ** rng.uniform(-4, -1)
    faults = []
    for _ in range(6):
        values = [value * (1 + spread * rng.uniform(-1, 1)) for value in values]
        changed = generators.with_other_limits(rng, instance) if rng.random() < 0.4 else instance
        limits, costs = [i.limit for i in changed.items], [g.cost for g in changed.groups]
        answers = [pricer.price(values, limits=limits, costs=costs) for pricer in pricers]
        call = Call(changed, values, {})
        best = max(map(call.known, answers))
        for (path, gap), answer in zip(ways, answers, strict=True):
            found = call.faults_in(answer, best)
            if answer.stats["ended_by"] in SEARCH_NAMES and not (
                Call(changed, values, {}, gap).is_proven(answer)
            ):
                found.append(f"{answer!r} is not within the gap")
            faults += [f"{path}, gap {gap}: {fault}" for fault in found]
    return faults


def invariants(seed):
    """No path, order of the items, harmless rule or earlier call changes an optimum.

    Each solution that any of them finds, and a planted one, must be within every bound.
    """
    rng = generators.seeded("invariants", seed)
    instance, plant = generators.any_with_solution(rng)
    size, reused = len(instance.items), PathPricer(instance, work=WORK)
    call = Call(instance, [item.value for item in instance.items], {})
    known, answers, faults = [call.worth(*plant)], {}, []

    def ask(name, call, pricer):
        solution, found = call.price(pricer, max(known), cut_short=True)
        faults.extend(f"{name}: {fault}" for fault in found)
        if solution and not found:
            known.append(call.known(solution))
            answers[name] = call, solution

    for path in PATHS:
        ask(path, call, PathPricer(instance, path, WORK))
    if "automatic" not in answers:
        return faults
    shuffled = dataclasses.replace(
        instance,
        groups=rng.sample(instance.groups, len(instance.groups)),
        items=rng.sample(instance.items, size),
    )
    values = [item.value for item in shuffled.items]
    ask("shuffled", Call(shuffled, values, {}), PathPricer(shuffled, work=WORK))
    Call(instance, generators.draw_values(rng, instance), {}).price(reused, None)
    ask("reused", call, reused)
    if size:
        ask("harmless rule", Call(instance, call.values, {"exclude": [(10**9,) * size]}), reused)
    for name, (asked, solution) in answers.items():
        faults += [f"{name}: {fault}" for fault in asked.faults_in(solution, max(known))]

    solution = answers["automatic"][1]
    listed = {counts_of(solution): call.known(solution)}
    threshold = solution.value - abs(solution.value) * 10 ** rng.uniform(-7, -3)
    faults += call.columns(reused, max(known), threshold, cut_short=True)
    return faults + call.all_columns(reused, listed, threshold, cut_short=True, most=200)


def planted_rules(seed):
    """Rules that a planted solution, or the best one, obeys. Values may cancel under them."""
    rng = generators.seeded("planted rules", seed)
    instance, plant = generators.any_with_solution(rng)
    values, pricer = [item.value for item in instance.items], PathPricer(instance, work=WORK)
    best = Call(instance, values, {}).price(pricer, None)[0]
    plants = [(counts_of(best), best.cost), plant] if best else [plant]
    rules = generators.rules_that_allow(rng, rng.choice(plants)[0], max([0, *values]))
    faults = []
    for _ in range(2):
        call = Call(instance, values, rules)
        known = {counts: k for counts, cost in plants if (k := call.worth(counts, cost))}
        best = max(known.values())
        solution, found = call.price(pricer, best, cut_short=True)
        threshold = best.value - 1e-6 * abs(best.value) - 2 * best.noise
        found += call.columns(pricer, best, threshold, cut_short=True)
        found += call.all_columns(pricer, known, threshold, cut_short=True, most=200)
        faults += [f"{call}: {fault}" for fault in found]
        if not (solution and any(rules.get("at_least", ()))):
            break
        plants.append((counts_of(solution), solution.cost))
        values = generators.cancelled(rng, values, plants[-1][0], solution.value, rules["at_least"])
    return faults


def harmless_rule(seed):
    """Under a rule, many copies of a few items are added up in another order than without one."""
    rng = generators.seeded("harmless rule", seed)
    instance = generators.many_copies(rng)
    instance = dataclasses.replace(instance, items=instance.items[: rng.randint(1, 2)])
    pricer, faults = PathPricer(instance, work=WORK), []
    for _ in range(5):
        values = generators.draw_values(rng, instance)
        call = Call(instance, values, {"exclude": [(10**9,) * len(values)]})
        found = call.price(pricer, call.known(pricer.price(values)), cut_short=True)[1]
        faults += [f"{values}: {fault}" for fault in found]
    return faults


def cancelling(seed):
    """A demanded item that costs just what the rest of the best solution earns."""
    rng = generators.seeded("cancelling", seed)
    instance = generators.one_group(rng)
    costs, pricer, faults = least_costs(instance), ckp.Pricer(instance), []
    solutions = [counts for counts in costs if any(counts)]
    for counts in rng.sample(solutions, min(len(solutions), 10)):
        item = rng.choice([i for i, count in enumerate(counts) if count])
        rules = {"at_least": [count * (i == item) for i, count in enumerate(counts)]}
        values = [round(rng.uniform(0, 100), 1) * (i != item) for i in range(len(counts))]
        for _ in range(2):
            call = Call(instance, values, rules)
            best, held = max((k, c) for c in costs if (k := call.worth(c, costs[c])))
            faults += [f"{values}, {call}: {fault}" for fault in call.price(pricer, best)[1]]
            values = generators.cancelled(rng, values, held, best.value, rules["at_least"])
    return faults


def many_columns(seed):
    """Each column from one table is valid, obeys the rules and is worth what it says."""
    rng = generators.seeded("many columns", seed)
    instance = generators.any_size(rng)
    items = [dataclasses.replace(item, group=None) for item in instance.items]
    instance = dataclasses.replace(instance, groups=[], items=items)
    values, pricer = [item.value for item in items], PathPricer(instance, work=WORK)
    best = pricer.price(values)
    rules = generators.rules_that_allow(rng, counts_of(best), max([0, *values]))
    call = Call(instance, values, {key: rule for key, rule in rules.items() if key != "at_least"})
    threshold = best.value * rng.choice([-1, 0.5, 0.999])
    pricer.memory.limit = rng.choice([pricer.memory.limit, 10**4])
    pricer._load(values, None, None)
    checked = pricer._rules(
        None, *map(call.rules.get, ("apart", "together", "exclude", "penalties"))
    )
    faults = []
    for answer in pricer._engine.exact.many_columns(threshold, checked):
        column = ckp.Solution(instance, answer, False, None)
        faults += call.faults_in(column, None) + ["too little"] * (column.value <= threshold)
    return faults + call.price(pricer, call.known(best), cut_short=True)[1]


def full_memory(seed):
    """Calls that fill all the memory that a pricer may have, each followed by easy ones."""
    rng = generators.seeded("full memory", seed)
    size, spread = rng.choice([150, 400]), 10 ** rng.uniform(-8, -6)
    widths = [round(rng.uniform(40, 440), 6) for _ in range(size)]
    groups = [ckp.Group("g", 0, 0, 1200)] * (rng.random() < 0.3)
    instance = ckp.Instance.from_arrays(
        1200, widths, widths, [1] * size, groups=groups, group_index=[len(groups) - 1] * size
    )
    hard = Call(instance, [width * (1 + spread * rng.uniform(-1, 1)) for width in widths], {})
    some = hard.worth(*generators.planted(rng, instance))
    pricer, faults = PathPricer(instance, work=3.5), []
    for ask in rng.sample(range(3), 2):
        if ask == 0:
            faults += hard.price(pricer, some, cut_short=True)[1]
        elif ask == 1:
            faults += hard.columns(pricer, some, 0, cut_short=True)
        else:
            faults += hard.all_columns(pricer, {}, 1199, cut_short=True, most=10**9)
        easy = Call(instance, [1.0] + [0.0] * (size - 1), rng.choice([{}, {"apart": [(0, 1)]}]))
        faults += easy.price(pricer, Known(1, 0))[1] + easy.columns(pricer, Known(1, 0), -math.inf)
    return faults
