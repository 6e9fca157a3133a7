"""The least cost of a tiny plant, from a model that lists every pattern. It uses no rule of ckp's.

Whole coils are settled by trying every way to cut them, and partial runs by a plain MIP.
"""

import itertools
import math
from fractions import Fraction

import highspy


def _passes(coil, order, plant):
    if coil.thickness == order.thickness:
        return 0
    left = Fraction(str(order.thickness)) / Fraction(str(coil.thickness))
    if not 1 - Fraction(plant.total_reduction, 100) <= left < 1:
        return None
    kept = 1 - Fraction(plant.pass_reduction, 100)
    return next(count for count in itertools.count() if kept**count <= left)


def _pieces(coil, orders, plant):
    """Each piece of a first cut: its width, its passes, and the places of its strips' orders."""
    for wall in {order.thickness for order in orders}:
        places = [place for place, order in enumerate(orders) if order.thickness == wall]
        passes = _passes(coil, orders[places[0]], plant)
        if passes == 0:
            yield from ((orders[place].width, 0, (place,)) for place in places)
        for size in range(1, (plant.max_strips or 4) + 1) if passes else ():
            for strips in itertools.combinations_with_replacement(places, size):
                width = sum(orders[place].width for place in strips) + plant.intermediate_loss
                if width <= plant.mill_max:
                    yield max(width, plant.mill_min), passes, strips


def patterns(coil, orders, plant):
    """Each pattern's cost, what it makes, and its set-up. No coil holds five strips."""
    pieces = sorted(_pieces(coil, orders, plant), key=lambda piece: (not piece[1], -piece[0]))
    for size in range(1, (plant.max_pieces or 4) + 1):
        for chosen in itertools.combinations_with_replacement(pieces, size):
            widths = tuple(width for width, _, _ in chosen)
            spare = coil.width - 2 * plant.edge_trim - sum(widths)
            if spare < 0:
                continue
            cost = coil.kg * coil.cost_per_kg + plant.rolling_cost * sum(p for _, p, _ in chosen)
            if spare >= (plant.min_leftover or math.inf):
                cost -= plant.leftover_share * coil.cost_per_kg * coil.kg * spare / coil.width
            made = [0] * len(orders)
            for place in (place for _, _, strips in chosen for place in strips):
                order = orders[place]
                made[place] += 1 if order.strips else coil.kg * order.width / coil.width
            yield cost, tuple(made), (coil.thickness, widths)


def window(order):
    ordered = order.strips or order.kg
    least, most = ordered * (100 - order.under) / 100, ordered * (100 + order.over) / 100
    return (math.ceil(least), math.floor(most)) if order.strips else (least, most)


def least_cost(orders, coils, plant, *, partial=False, setup_cost=0):
    """Infinite if the orders cannot all be met."""
    listed = [list(patterns(coil, orders, plant)) for coil in coils]
    solve = _in_partial_runs if partial else _in_whole_coils
    return solve(list(map(window, orders)), coils, listed, setup_cost)


def _in_whole_coils(windows, coils, listed, setup_cost):
    states = {((0,) * len(windows), frozenset()): 0}
    for coil, ways in zip(coils, listed, strict=True):
        for _ in range(coil.count):
            for ((made, setups), spent), (cost, strips, setup) in itertools.product(
                list(states.items()), ways
            ):
                more = tuple(round(a + b, 6) for a, b in zip(made, strips, strict=True))
                if all(n <= most + 1e-5 for n, (_, most) in zip(more, windows, strict=True)):
                    key = more, (setups | {setup} if setup_cost else setups)
                    states[key] = min(states.get(key, math.inf), spent + cost)
    costs = [
        spent + setup_cost * len(setups)
        for (made, setups), spent in states.items()
        if all(n >= least - 1e-5 for n, (least, _) in zip(made, windows, strict=True))
    ]
    return min(costs, default=math.inf)


def _in_partial_runs(windows, coils, listed, setup_cost):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    made, setups = [model.expr() for _ in windows], {}
    for coil, ways in zip(coils, listed, strict=True):
        stock = model.expr()
        for cost, strips, setup in ways:
            length = model.addVariable(obj=cost)
            stock += length
            made = [total + n * length for total, n in zip(made, strips, strict=True)]
            if setup not in setups:
                setups[setup] = model.addBinary(obj=setup_cost)
            model.addConstr(length <= coil.count * setups[setup])
        model.addConstr(stock <= coil.count)
    for total, (least, most) in zip(made, windows, strict=True):
        model.addConstr(least <= total <= most)
    model.run()
    solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue() if solved else math.inf
