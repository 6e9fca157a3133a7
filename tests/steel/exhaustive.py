"""The least cost of a tiny plant, from a model that lists every pattern. It uses no rule of ckp's.

Whole coils are settled by trying every way to cut them, and partial runs by a plain MIP. That one
knows nothing of finished coils' weights. The pieces lie in any order that a plan can state, a
set-up is a set of knife positions, and an order that is not met may be made in part.
"""

import itertools
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import highspy

from ckp.check.slitting import slitting_faults


def _own(order, plant, setting):
    return getattr(plant if getattr(order, setting) is None else order, setting)


def _passes(coil, order, plant):
    start, end = Fraction(str(coil.thickness)), Fraction(str(order.thickness))
    if order.grade != coil.grade:
        return None
    if abs(start - end) <= Fraction(str(_own(order, plant, "thickness_tolerance"))):
        return 0
    if not (plant.mill and 1 - Fraction(plant.total_reduction, 100) <= end / start < 1):
        return None
    kept = 1 - Fraction(plant.pass_reduction, 100)
    return next(count for count in itertools.count() if kept**count <= end / start)


def _pieces(coil, orders, plant):
    """Each piece of a first cut: its width, its passes, and the places of its strips' orders."""
    passes = [_passes(coil, order, plant) for order in orders]
    yield from ((order.width, 0, (at,)) for at, order in enumerate(orders) if passes[at] == 0)
    for wall in {order.thickness for order in orders}:
        places = [at for at, order in enumerate(orders) if order.thickness == wall and passes[at]]
        for size in range(1, (plant.max_strips or 4) + 1):
            for strips in itertools.combinations_with_replacement(places, size):
                width = sum(orders[place].width for place in strips) + plant.intermediate_loss
                if (width := width + (size - 1) * plant.kerf) <= plant.mill_max:
                    yield max(width, plant.mill_min), passes[places[0]], strips


def finished_kg(order, plant):
    most = order.max_coil_kg or math.inf
    if order.max_diameter:
        area = math.pi * (order.max_diameter**2 - _own(order, plant, "core_diameter") ** 2) / 4
        most = min(most, area * order.width * plant.density / 1e9)
    return order.min_coil_kg or 0, most


def fewest_parts(coil, free, rolled, plant):
    """Of the pattern and of each intermediate coil, whose orders are given. None if none do."""
    limit = plant.max_parts or 40

    def suit(orders, parts):
        ends = [(finished_kg(order, plant), order.width) for order in orders]
        return all(a <= coil.kg * width / coil.width / parts <= b for (a, b), width in ends)

    for parts in range(1, limit + 1):
        own = [next((n for n in range(parts, limit + 1, parts) if suit(o, n)), 0) for o in rolled]
        if suit(free, parts) and all(own):
            return [parts, *own]
    return None


def _arrangements(coil, orders, plant, chosen):
    """Each set-up that gives these pieces, with the pattern as a plan would state it."""
    free = Counter(strips[0] for _, passes, strips in chosen if not passes)
    rolled = [piece for piece in chosen if piece[1]]
    ways = {}
    for held, places in itertools.product(*map(itertools.permutations, (rolled, free))):
        widths = [width for width, _, _ in held]
        widths += (orders[at].width for at in places for _ in range(free[at]))
        sides = [
            plant.edge_trim + sum(widths[: n + 1]) + n * plant.kerf for n in range(len(widths))
        ]
        knives = frozenset([plant.edge_trim, *sides]) - {0, coil.width}
        ways[coil.grade, coil.thickness, knives] = {
            "intermediates": [{"strips": Counter(orders[at].name for at in s)} for *_, s in held],
            "free_strips": {orders[at].name: free[at] for at in places},
        }
    return ways


def patterns(coil, orders, plant, weighed):
    """Each pattern's cost, what it makes and then anneals, and its set-ups. No coil holds five."""
    pieces = sorted(_pieces(coil, orders, plant), key=lambda piece: (not piece[1], -piece[0]))
    trim, per_mm = plant.max_trim, coil.kg / coil.width
    trim = float(trim[:-1]) * coil.width / 100 if isinstance(trim, str) else trim
    for size in range(1, (plant.max_pieces or 4) + 1):
        for chosen in itertools.combinations_with_replacement(pieces, size):
            widths = tuple(width for width, _, _ in chosen)
            spare = coil.width - 2 * plant.edge_trim - sum(widths) - (size - 1) * plant.kerf
            kept = spare - plant.kerf >= (plant.min_leftover or math.inf)
            free = [orders[strips[0]] for _, passes, strips in chosen if not passes]
            rolled = [[orders[at] for at in strips] for _, passes, strips in chosen if passes]
            if spare < 0 or not (kept or trim is None or spare <= trim):
                continue
            if weighed and not fewest_parts(coil, free, rolled, plant):
                continue
            earned = plant.leftover_share * (spare - plant.kerf) * kept
            made = [0] * len(orders)
            for place in (place for _, _, strips in chosen for place in strips):
                order = orders[place]
                made[place] += 1 if order.strips else per_mm * order.width
                earned += order.optional * _own(order, plant, "filler_share") * order.width
            cost = (coil.kg - earned * per_mm) * coil.cost_per_kg
            cost += plant.rolling_cost * sum(passes for _, passes, _ in chosen)
            annealed = per_mm * sum(order.width for held in rolled for order in held)
            made.append(annealed * (plant.max_anneal_kg is not None))
            yield cost, tuple(made), _arrangements(coil, orders, plant, chosen)


def window(order):
    ordered = order.strips or order.kg
    least, most = ordered * (100 - order.under) / 100, ordered * (100 + order.over) / 100
    if order.optional:
        return 0, ordered
    return (math.ceil(least), math.floor(most)) if order.strips else (least, most)


def least_cost(orders, coils, plant, *, windows=None, **options):
    """Infinite if no plan keeps each order within its own window, or else within that given."""
    return best_plan(orders, coils, plant, windows or list(map(window, orders)), **options)[0]


def best_plan(orders, coils, plant, windows, *, partial=False, setup_cost=0):
    """The least cost and, with whole coils, the patterns of a plan that has it."""
    windows = [*windows, (0, plant.max_anneal_kg or 0)]
    alike = {}
    for coil in coils:
        alike.setdefault(replace(coil, name="C", count=1), []).extend([coil.name] * coil.count)
    coils = [replace(coil, count=len(names)) for coil, names in alike.items()]
    listed = [
        [way for way in patterns(coil, orders, plant, not partial) if _fits(way, windows, partial)]
        for coil in coils
    ]
    # Any whole coil keeps to a least run that the lightest one keeps to.
    binds = partial or (plant.min_run_kg or 0) > min((coil.kg for coil in coils), default=0)
    least_run = plant.min_run_kg if binds else None
    listed = _by_setup(listed, bool(setup_cost or least_run))
    if partial:
        return _in_partial_runs(windows, coils, listed, setup_cost, least_run), None
    names = list(alike.values())
    return _in_whole_coils(windows, coils, names, listed, setup_cost, least_run)


def _fits(way, windows, partial):
    pairs = zip(way[1], windows, strict=True)
    return all(n <= most + 1e-5 or (partial and most) for n, (_, most) in pairs)


def _by_setup(listed, setups_count):
    """Each pattern once for each of its set-ups, unless all of that one's could join another."""
    users = {}
    for coil, ways in enumerate(listed):
        for place, (_, _, setups) in enumerate(ways):
            for setup in list(setups)[: None if setups_count else 1]:
                users.setdefault(setup, set()).add((coil, place))
    kept = []
    for setup in sorted(users, key=lambda setup: -len(users[setup])):
        if not any(users[setup] <= users[other] for other in kept):
            kept.append(setup)
    return [
        [
            (cost, made, setup, setups[setup])
            for place, (cost, made, setups) in enumerate(ways)
            for setup in kept
            if (coil, place) in users[setup]
        ]
        for coil, ways in enumerate(listed)
    ]


def _in_whole_coils(windows, coils, names, listed, setup_cost, least_run):
    """A state is what is made, and the kg of each set-up as far as that matters."""
    states = {((0,) * len(windows), frozenset()): (0, ())}
    steel = sum(coil.count * coil.kg for coil in coils)
    matters = [least > 0 or most < steel for least, most in windows]  # a vast filler does not
    for coil, own, ways in zip(coils, names, listed, strict=True):
        for name in own:
            for ((made, setups), (spent, plan)), (cost, strips, setup, cut) in itertools.product(
                list(states.items()), ways
            ):
                more = tuple(
                    round(a + b, 6) * c for a, b, c in zip(made, strips, matters, strict=True)
                )
                if all(n <= most + 1e-5 for n, (_, most) in zip(more, windows, strict=True)):
                    runs = dict(setups)
                    runs[setup] = min(runs.get(setup, 0) + coil.kg, least_run or 0)
                    key = more, (frozenset(runs.items()) if setup_cost or least_run else setups)
                    if spent + cost < states.get(key, [math.inf])[0]:
                        states[key] = spent + cost, (*plan, {"coil": name, "coils": 1} | cut)
    plans = [
        (spent + setup_cost * len(setups), plan)
        for (made, setups), (spent, plan) in states.items()
        if all(n >= least - 1e-5 for n, (least, _) in zip(made, windows, strict=True))
        and all(kg >= (least_run or 0) for _, kg in setups)
    ]
    return min(plans, key=lambda pair: pair[0], default=(math.inf, None))


def _in_partial_runs(windows, coils, listed, setup_cost, least_run):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    model.setOptionValue("mip_feasibility_tolerance", 1e-9)
    model.setOptionValue("presolve", "off")
    model.addBinary()  # a model must not be empty
    made, setups, steel = [model.expr() for _ in windows], {}, {}
    for coil, ways in zip(coils, listed, strict=True):
        stock = model.expr()
        for cost, strips, setup, _ in ways:
            length = model.addVariable(obj=cost)
            stock += length
            made = [total + n * length for total, n in zip(made, strips, strict=True)]
            if setup not in setups:
                setups[setup], steel[setup] = model.addBinary(obj=setup_cost), model.expr()
            steel[setup] += coil.kg * length
            model.addConstr(length <= coil.count * setups[setup])
            if least_run is None:
                runs = model.addBinary()
                model.addConstr(length <= coil.count * runs)
                model.addConstr(20 * length >= runs)
        model.addConstr(stock <= coil.count)
    for setup, runs in setups.items() if least_run else ():
        model.addConstr(steel[setup] >= least_run * runs)
    for total, (least, most) in zip(made, windows, strict=True):
        model.addConstr(least <= total <= most)
    model.run()
    solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue() if solved else math.inf


def limits_finished_coils(orders, plant):
    return any(finished_kg(order, plant) != (0, math.inf) for order in orders)


def partial_runs_may_go_unproven(orders, plant):
    """No listing of patterns ends such a search."""
    few_parts = plant.max_parts or any(order.min_coil_kg for order in orders)
    return bool(few_parts) and limits_finished_coils(orders, plant)


def faults_beside_the_best(plan, orders, coils, plant, *, ended=True, **options):
    """What is false of a plan's bound and reasons, and of its cost if its search has `ended`."""
    exact = not (options["partial"] and limits_finished_coils(orders, plant))
    # Whole coils are one way to make partial runs.
    options["partial"] &= exact
    faults, met, as_good, as_planned = [], [], [], []
    for order, result in zip(orders, plan.orders, strict=True):
        (least, most), made = window(order), result.produced_strips
        # With much less slack, HiGHS calls some programs infeasible that use their coils exactly.
        made = (made if order.strips else result.produced_kg) * (1 - 1e-7) * (not order.optional)
        aimed = min(made, order.strips or order.kg) if plant.aim == "ordered" else 0
        met.append((least * result.met, most))
        as_good.append((max(least, aimed) if result.met else made, most))
        as_planned.append((as_good[-1][0], most * bool(result.met or made)))
    for place, result in enumerate(plan.orders):
        if not result.met and ("may be" not in result.reason or (exact and ended)):
            windows = [*met[:place], window(orders[place]), *met[place + 1 :]]
            if (cost := least_cost(orders, coils, plant, windows=windows, **options)) < math.inf:
                faults.append(f"{result.name}: {result.reason}, but a plan costs {cost}")
    best, cuts = best_plan(orders, coils, plant, as_good, **options)
    if cuts is not None:
        unmet = [{"name": each.name} for each in plan.unmet]
        stated = {"patterns": list(cuts), "unmet": unmet, "cost": best}
        refused = slitting_faults(stated, orders, coils, plant, setup_cost=options["setup_cost"])
        faults += (f"the checker refuses the best plan: {fault}" for fault in refused)
    if plan.bound > best * (1 + 1e-6) + 1e-4:
        faults.append(f"the bound is {plan.bound}, but a plan costs {best}")
    if as_planned != as_good:
        best = least_cost(orders, coils, plant, windows=as_planned, **options)
    if exact and ended and not math.isclose(plan.cost, best, rel_tol=1e-6, abs_tol=1e-4):
        faults.append(f"it costs {plan.cost}, but the best is {best}")
    return faults
