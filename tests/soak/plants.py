"""Checks of `slit`, which itself checks that what it returns is valid."""

import dataclasses
import datetime
import math
from collections import Counter
from unittest import mock

import ckp
from ckp.check.slitting import slitting_faults
from ckp.steel import Coil, Order, Plant
from ckp.steel.search import part_search
from tests import generators
from tests.soak.limits import SECONDS, at_every_look, memory_limit
from tests.steel.cases import random_plant, tiny_plant
from tests.steel.exhaustive import least_cost

ROUNDING = 1e-6


def slit(orders, coils, plant, known, **options):
    """The plan and its faults. Some plan that meets all orders costs `known`, if that is finite."""
    plan = ckp.slit(orders, coils, plant=plant, **options)
    faults = [f"{o.reason}, but there is a plan" for o in plan.unmet if "may be" not in o.reason]
    if not plan.unmet and plan.bound > known * (1 + ROUNDING) + ROUNDING:
        faults.append(f"the bound is {plan.bound}, but a plan costs {known}")
    rules = {key: options[key] for key in ("partial", "setup_cost")}
    listed = slitting_faults(plan.to_dict(), orders, coils, plant, **rules)
    return plan, listed + faults * (known < math.inf)


def modes(rng):
    return {"partial": rng.random() < 0.4, "setup_cost": rng.choice([0, 0, 500])}


def tiny_plants(seed):
    """Against trying everything."""
    rng = generators.seeded("tiny plants", seed)
    options = modes(rng)
    best = least_cost(*tiny_plant(seed), **options)
    with memory_limit(rng, 0.3):
        plan, faults = slit(*tiny_plant(seed), best, work_limit=60, seed=seed, **options)
    if (math.inf if plan.unmet else plan.cost) != best and not (
        math.isclose(plan.cost, best, rel_tol=ROUNDING, abs_tol=ROUNDING) and not plan.unmet
    ):
        faults.append(f"it costs {plan.cost} with {len(plan.unmet)} unmet, but the best is {best}")
    return faults


def plant_clock(seed):
    rng = generators.seeded("plant clock", seed)
    options = modes(rng)
    best = least_cost(*tiny_plant(seed), **options)
    options |= {"time_limit": SECONDS, "work_limit": 0.25, "workers": 1}
    return at_every_look(lambda: slit(*tiny_plant(seed), best, **options)[1], rng)


def planted_plant(rng):
    """Orders for what random patterns make of some coils, and what that plan costs at the most."""
    plant = Plant(
        mill_min=rng.choice([0, 154, 300]),
        intermediate_loss=rng.choice([0, 12, 12.000001]),
        edge_trim=rng.choice([0, 6, 6]),
        pass_reduction=rng.choice([20, 20, 3.5]),
        rolling_cost=rng.choice([0, 50, 1000 / 3]),
        min_leftover=rng.choice([None, None, 100]),
        leftover_share=rng.choice([0.5, 1]),
    )
    coils, kg, strips, cost = [], Counter(), Counter(), 0.0
    for grade in ["1008", "10 10"][: rng.randint(1, 2)]:
        digits, weights = rng.choice([0, 1, 6]), rng.choice([(12_000, 12_000), (3000, 13_500)])
        sizes = [
            (round(rng.uniform(20, 400), digits), rng.choice([2, 2, 1.9, 1])) for _ in range(20)
        ]
        sizes = sizes[: rng.choice([1, 3, 8, 20])]
        for _ in range(rng.choice([1, 4, 30])):
            coil = Coil(
                f"C{len(coils)}",
                width=rng.choice([1100, 1219.2]),
                thickness=2,
                grade=grade,
                kg=rng.randint(*weights) * rng.choice([1, 1, 1.01]),
                count=rng.choice([1, 1, 1, 3, 1000]),
                cost_per_kg=rng.choice([1, 1, 1, 0.83]),
                received=datetime.date(2025, 1, rng.randint(1, 28)),
            )
            coils.append(coil)
            room, used = coil.width - 2 * plant.edge_trim - 1e-5, rng.randint(not cost, coil.count)
            for width, wall in rng.choices(sizes, k=30):
                rolled = max(width + plant.intermediate_loss, plant.mill_min)
                if (takes := width if wall == 2 else rolled) <= room:
                    room, size = room - takes, (width, wall, grade)
                    kg[size] += used * coil.kg * width / coil.width
                    strips[size] += used
                    passes = math.ceil(math.log(wall / 2, 1 - plant.pass_reduction / 100))
                    cost += used * passes * plant.rolling_cost
            cost += used * coil.kg * coil.cost_per_kg
    orders = [
        Order(
            f"O{place}",
            **dict(zip(("width", "thickness", "grade"), size, strict=True)),
            **rng.choice([{"kg": kg[size]}] * 3 + [{"strips": strips[size]}]),
            under=rng.choice([0, 0, 5]),
            over=rng.choice([0, 10, 10, 10]),
            priority=rng.choice([None, None, 1]),
        )
        for place, size in enumerate(+kg)
    ]
    return orders, coils, plant, cost


def planted_plants(seed):
    """No bound is above any plan. A run repeats exactly, on any number of threads."""
    rng = generators.seeded("planted plants", seed)
    options = modes(rng) | {"work_limit": rng.choice([0, 0.6])}
    if rng.random() < 0.3:
        orders, coils, plant, known = *random_plant(seed), math.inf
    else:
        orders, coils, plant, known = planted_plant(rng)
    known += len(coils) * options["setup_cost"]
    with memory_limit(rng, 0.2):
        (first, faults), (again, _) = (
            slit(orders, coils, plant, known, workers=workers, **options) for workers in (1, 2)
        )
    if first != again or first.stats != again.stats:
        faults.append(f"{first!r} became {again!r}")
    undated = [dataclasses.replace(coil, received=None) for coil in rng.sample(coils, len(coils))]
    known = known if first.unmet else min(known, first.cost)
    other, more = slit(rng.sample(orders, len(orders)), undated, plant, known, seed=1, **options)
    if not (first.unmet or other.unmet) and first.bound > other.cost * (1 + ROUNDING):
        more.append(f"{first!r}, but there is {other!r}")
    return faults + more


def threaded_plants(seed):
    """With spare threads beside its parts, or within a gap, no bound is above any plan."""
    rng = generators.seeded("threaded plants", seed)
    (orders, coils, plant, known), gap = planted_plant(rng), rng.choice([0, 0, 0.002, 0.05])
    options = modes(rng) | {"time_limit": 1, "workers": rng.choice([2, 5]), "gap": gap}
    known += len(coils) * options["setup_cost"]
    with mock.patch.object(part_search, "WORK_ALONE", 0):
        plan, faults = slit(orders, coils, plant, known, **options)
    if plan.stats["ended_by"] == "gap" and plan.stats["parts"] == 1 and plan.gap > gap:
        faults.append(f"{plan!r} is not within {gap}")
    return faults
