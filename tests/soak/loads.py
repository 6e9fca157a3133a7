"""Random checks of containers and fleets: against trying everything, planted loads, cut short."""

import dataclasses
import math

import ckp
from ckp.boxes.engine import BoxEngine
from ckp.boxes.pricing import BoxPricer
from tests.boxes import brute, generators
from tests.generators import seeded


class WorkPricer(BoxPricer):
    """A pricer whose calls stop after so much work, not time."""

    def __init__(self, container, work, gap=0.0):
        super().__init__(container, time_limit=math.inf, gap=gap)
        self.work, self.clock = work, self._solver.clock

    def _call(self, *given):
        return super()._call(*given)._replace(work=self.work)


def order_faults(boxes):
    """Each box must be loaded after those that it lies over."""

    def meet(a, b, at, side):
        ends = (getattr(box, at) + getattr(box, side) for box in (a, b))
        return min(ends) - max(getattr(a, at), getattr(b, at)) > 5e-7

    return [
        f"{later} is loaded after {box}"
        for place, box in enumerate(boxes[:300])
        for later in boxes[place + 1 : 300]
        if later.z < box.z and meet(box, later, "x", "length") and meet(box, later, "y", "width")
    ][:1]


def faults_in(container, found, known, values=None, costs=None, limits=None):
    """What is wrong with an answer, given the value of some load."""
    if limits is not None:
        items = [
            dataclasses.replace(i, limit=n) for i, n in zip(container.items, limits, strict=True)
        ]
        container = dataclasses.replace(container, items=items)
    placed = [*found.free_items, *(item for each in found.compartments for item in each.items)]
    faults = ckp.check(container, found, values=values, costs=costs) + order_faults(placed)
    counts = [sum(each.name == item.name for each in placed) for item in container.items]
    if found.counts.tolist() != counts or found.compartment_counts.sum() != len(found.compartments):
        faults.append("the counts are not those of the places")
    if found.bound < known - 1e-9 * max(1, abs(known)):
        faults.append(f"the bound is {found.bound}, but a load is worth {known}")
    return faults


def tiny_case(rng):
    """Return a tiny container, a call's values, limits and costs, and its optimum."""
    container = generators.tiny(rng)
    values, limits = zip(*((item.value, item.limit) for item in container.items), strict=True)
    costs = [group.cost for group in container.groups]
    if rng.random() < 0.3:
        costs = [rng.choice([-3, -0.5, 0, 2.5, 1e20]) for _ in costs]
        limits = [rng.randint(0, 2) for _ in limits]
    scale = 10.0 ** rng.randint(-12, 9) if rng.random() < 0.2 else 1
    call = {"values": [scale * v for v in values], "costs": [scale * c for c in costs]}
    call["limits"] = tuple(limits)
    return container, call, brute.optimum(container, **call)


def tiny_containers(seed):
    """No load is over the optimum and no bound under it, under a call's own figures."""
    rng = seeded("tiny containers", seed)
    whole, call, best = tiny_case(rng)
    faults = []
    for container in (whole, generators.scaled(whole, rng.choice([0.1, 0.000001, 33.333333]))):
        pricer = WorkPricer(container, 0.01)
        found = [pricer.price(**call), pricer.price(**call, gap=0.3)]
        if (threshold := found[0].value * rng.choice([0, 0.5])) > 0:
            found += pricer.columns(**call, threshold=threshold, disjoint=rng.random() < 0.5)
            faults += ["a column is under the threshold"] * (found[-1].value <= threshold)
        for each in found:
            faults += faults_in(container, each, best, **call)
            faults += [f"{each!r} is over {best}"] * (each.value > best + 1e-9 * abs(best))
            faults += [f"{each!r} is under {best}"] * (
                each.optimal and each.value < best * 0.999999
            )
    return faults


def planted_case(rng):
    container, counts, cost = generators.planted(rng)
    values = [item.value for item in container.items]
    return container, values, brute.dot(counts, values) - cost


def planted_loads(seed):
    """No bound is under a load that fills the container exactly, or under another search's."""
    rng = seeded("planted loads", seed)
    container, values, known = planted_case(rng)
    found = [
        WorkPricer(container, work).price(values) for work in (10 ** rng.uniform(-4, -2), 0.04)
    ]
    known = max(known, *(each.value for each in found))
    return [fault for each in found for fault in faults_in(container, each, known)]


def load_clock(seed):
    """Stop at any look at the clock. The load is valid, and so is the next call's."""
    rng = seeded("load clock", seed)
    container, values, known = planted_case(rng)
    pricer, faults = WorkPricer(container, 0.01), []
    for _ in range(8):
        pricer.clock.interval, pricer.clock.looks_left = rng.choice([30, 3000]), rng.randint(1, 300)
        faults += faults_in(container, pricer.price(values), known)
    return faults


def threaded_loads(seed):
    """Many threads share the beam, and the deadline falls anywhere."""
    rng = seeded("threaded loads", seed)
    container, values, known = planted_case(rng)
    pricer = ckp.Pricer(container)
    pricer._solver = BoxEngine(container._grid, threads=rng.randint(2, 5))
    found = [pricer.price(values, time_limit=rng.uniform(0, 0.3)) for _ in range(2)]
    return [fault for each in found for fault in faults_in(container, each, known)]


def plan_faults(job, plan, known):
    faults = ckp.check(job, plan.to_dict())
    faults += [fault for pattern in plan.patterns[:3] for fault in order_faults(pattern.items)]
    if plan.bound > known + 1e-9 * max(1, known):
        faults.append(f"the bound is {plan.bound}, but a plan costs {known}")
    return faults


def tiny_fleets(seed):
    """The bound, the LP, a partial plan and a refusal, against trying everything."""
    job = generators.tiny_job(seeded("tiny fleets", seed))
    best, limits = brute.cheapest_plan(job), {"work_limit": 0.1, "seed": seed}
    if best == math.inf:
        plan, least = ckp.plan(job, partial=True, **limits), brute.cheapest_plan(job, partial=True)
        missing = sum(plan.unmet.get(i.name, 0) * i.length * i.width * i.height for i in job.items)
        wrong = missing < least or (plan.optimal and missing > least)
        return plan_faults(job, plan, best) + [f"{missing} is missing, and {least} must be"] * wrong
    try:
        plan = ckp.plan(job, **limits)
        bound = ckp.relaxation(job, time_limit=0.05).bound if seed % 4 == 0 else 0
    except ckp.InfeasibleError as error:
        return [f"{error}, but a plan costs {best}"]
    except ckp.TimeLimitError:  # the search is a heuristic, and has claimed nothing
        return []
    wrong = {f"{plan!r} is under {best}": plan.cost < best - 1e-9, "the LP is over": bound > best}
    return plan_faults(job, plan, best) + [fault for fault, holds in wrong.items() if holds]


def planted_fleets(seed):
    """No bound is over a planted plan or another run's, and a run with a work limit repeats."""
    rng = seeded("planted fleets", seed)
    job, known = generators.planted_job(rng)
    limits = {"work_limit": 10 ** rng.uniform(-1.3, -0.5)}
    try:
        plans = [ckp.plan(job, **limits), ckp.plan(job, **limits)]
        plans.append(ckp.plan(job, time_limit=0.4, seed=seed, workers=3))
    except ckp.TimeLimitError:
        return []
    known = min(known, *(plan.cost for plan in plans))
    faults = [fault for plan in plans for fault in plan_faults(job, plan, known)]
    return faults + ["the run does not repeat"] * (plans[0].patterns != plans[1].patterns)
