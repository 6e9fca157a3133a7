"""Runs over part of a coil for single orders, in a plan that otherwise has whole coils."""

from collections.abc import Iterator
from dataclasses import replace

from ckp.steel.input.done import DoneWork
from ckp.steel.input.earlier import Earlier, EarlierPattern
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.input.runs import CoilCut, Strips
from ckp.steel.results.plan import SlittingPlan
from ckp.steel.rules.orders import window_of

# What the other orders' strips earn there. They need no more, and only fill the width.
FILLING = 0.5


def is_allowed(problem: SlittingProblem) -> bool:
    return not problem.partial and any(order.partial for order in problem.orders)


def rest_of(problem: SlittingProblem, plan: SlittingPlan) -> SlittingProblem | None:
    """Return the problem of meeting the short orders that allow it, from what the plan leaves."""
    pairs, plant, booked = (
        zip(problem.orders, plan.orders, strict=True),
        problem.plant,
        problem.done.booked,
    )
    wanted = {order.name for order, result in pairs if order.partial and not result.met}
    if not wanted:
        return None
    orders = []
    for order in problem.orders:
        most = window_of(order, plant, booked.get(order.name, 0)).most
        amount = {"strips" if order.strips else "kg": most, "min_kg": None, "max_kg": None}
        filler = {"optional": True, "filler_share": FILLING, **amount}
        orders.append(order if order.name in wanted else replace(order, **filler))  # type: ignore[arg-type]
    taken = dict(problem.done.taken)
    for pattern in plan.patterns:
        taken[pattern.coil] = taken.get(pattern.coil, 0) + pattern.coils
    kg = {order.name: order.produced_kg + order.done_kg for order in plan.orders}
    strips = {order.name: order.produced_strips + order.done_strips for order in plan.orders}
    if plant.max_anneal_kg is not None:
        plant = replace(plant, max_anneal_kg=max(0, plant.max_anneal_kg - plan.annealed_kg))
    done = DoneWork(taken, kg, strips, booked)
    return SlittingProblem(orders, problem.coils, plant, partial=True, done=done)


def joined(problem: SlittingProblem, plan: SlittingPlan, rest: SlittingPlan) -> Earlier | None:
    """Return the plan with the runs of the `rest` that meet an order, to go on from, if any do."""
    met = {place for place, order in enumerate(rest.orders) if order.met and not order.optional}
    found = list(_patterns(problem, rest, plan.setups))
    runs = [each for each in found if not met.isdisjoint(each.cut.strip_counts())]
    if not runs or (problem.plant.min_run_kg and len(runs) < len(found)):
        return None
    others = list(_patterns(problem, plan, 0))[plan.locked_patterns :]
    runs += (each for each in others if each.length % 1)
    short = frozenset(place for place, order in enumerate(plan.orders) if not order.met)
    whole = [each for each in others if not each.length % 1]
    return Earlier(problem.earlier.locked, whole, runs, short, freezes=True)


def _patterns(problem: SlittingProblem, plan: SlittingPlan, first: int) -> Iterator[EarlierPattern]:
    orders = {order.name: place for place, order in enumerate(problem.orders)}
    coils = {coil.name: place for place, coil in enumerate(problem.coils)}

    def strips(counts: dict[str, int]) -> Strips:
        return tuple((orders[name], count) for name, count in counts.items())

    for at, setup in enumerate(plan.run_list, first):
        for pattern in (plan.patterns[place] for place in setup.patterns):
            held = tuple(strips(each.strips) for each in pattern.intermediates)
            cut = CoilCut(0, held, strips(pattern.free_strips))
            yield EarlierPattern(at, cut, coils[pattern.coil], pattern.coils, ())
