"""Checks of `slit`, which itself checks that what it returns is valid."""

import dataclasses
import datetime
import math
import tempfile
from collections import Counter
from pathlib import Path
from unittest import mock

import ckp
from ckp.check.slitting import slitting_faults
from ckp.formats.export import csv_bytes
from ckp.report.slitting.workbook import CUTTING_LIST, plan_workbook
from ckp.steel import Coil, Order, Plant
from ckp.steel.results.plan import orders_in
from ckp.steel.rules.orders import rank_of
from ckp.steel.search import part_search
from tests import generators
from tests.soak.limits import SECONDS, at_every_look, memory_limit
from tests.steel.cases import extreme_plant, random_plant, round_plant, tiny_plant, tiny_shop
from tests.steel.exhaustive import faults_beside_the_best, least_cost, partial_runs_may_go_unproven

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


def tiny_shops(seed):
    """The same under a shop's rules."""
    rng = generators.seeded("tiny shops", seed)
    options, (orders, coils, plant) = modes(rng), tiny_shop(seed)
    limit = 0.5 if options["partial"] and partial_runs_may_go_unproven(orders, plant) else 60
    plan, faults = slit(orders, coils, plant, math.inf, work_limit=limit, seed=seed, **options)
    return faults + faults_beside_the_best(plan, orders, coils, plant, **options)


def round_plants(seed):
    """The same where set-ups can be shared in many ways, and some orders cannot be made."""
    rng = generators.seeded("round plants", seed)
    options = {"partial": rng.random() < 0.15, "setup_cost": rng.choice([0, 1000])}
    plan, faults = slit(*round_plant(seed), math.inf, work_limit=5, seed=seed, **options)
    ended = plan.stats["ended_by"] != "work limit"
    return faults + faults_beside_the_best(plan, *round_plant(seed), ended=ended, **options)


def extreme_plants(seed):
    """Within the limits of its input, `slit` never catches itself in a wrong result."""
    rng = generators.seeded("extreme plants", seed)
    orders, coils, plant = extreme_plant(seed)
    options = {"partial": rng.random() < 0.4, "setup_cost": rng.choice([0, 0, 1e-9, 500, 1e9])}
    ckp.slit(orders, coils, plant=plant, work_limit=0.25, compare=rng.random() < 0.3, **options)
    return []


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
        kerf=rng.choice([0, 0, 0, 1.5]),
        thickness_tolerance=rng.choice([0, 0, 0, 0.1]),
        aim=rng.choice(["ordered", "ordered", "least"]),
    )
    coils, kg, strips, cost = [], Counter(), Counter(), 0.0
    finished, runs, trims, annealed = {}, [], [], 0.0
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
            room, parts = room + plant.kerf, rng.randint(1, 3)
            for width, wall in rng.choices(sizes, k=30):
                rolled = max(width + plant.intermediate_loss, plant.mill_min)
                free = wall == 2 or (wall == 1.9 and plant.thickness_tolerance)
                if (takes := (width if free else rolled) + plant.kerf) <= room:
                    room, size = room - takes, (width, wall, grade)
                    kg[size] += used * coil.kg * width / coil.width
                    strips[size] += used
                    passes = math.ceil(math.log(wall / 2, 1 - plant.pass_reduction / 100))
                    cost += used * passes * plant.rolling_cost * (not free)
                    annealed += used * coil.kg * width / coil.width * (not free)
                    finished.setdefault(size, []).extend(
                        [coil.kg * width / coil.width / parts] * bool(used)
                    )
            runs, trims = runs + [used * coil.kg] * bool(used), trims + [room] * bool(used)
            cost += used * coil.kg * coil.cost_per_kg
    orders = [
        Order(
            f"O{place}",
            **dict(zip(("width", "thickness", "grade"), size, strict=True)),
            **rng.choice([{"kg": kg[size]}] * 3 + [{"strips": strips[size]}]),
            under=rng.choice([0, 0, 5]),
            over=rng.choice([0, 10, 10, 10]),
            priority=rng.choice([None, None, 1]),
            due=rng.choice([None, datetime.date(2025, 2, rng.randint(1, 3))]),
        )
        for place, size in enumerate(+kg)
    ]
    if rng.random() < 0.5:
        return orders, coils, plant, cost
    tight = {"max_trim": max(trims) + 1e-4, "min_run_kg": min(runs), "max_parts": 3}
    plant = dataclasses.replace(plant, **some(rng, tight | {"max_anneal_kg": annealed}))
    for place, size in enumerate(+kg) if rng.random() < 0.5 else ():
        ends = {"min_coil_kg": min(finished[size]), "max_coil_kg": max(finished[size])}
        orders[place] = dataclasses.replace(orders[place], **some(rng, ends))
    for place in range(rng.choice([0, 0, 3])):
        sizes = {"width": rng.randint(20, 300), "thickness": rng.choice([2, 1]), "grade": "1008"}
        orders.append(Order(f"F{place}", **sizes, kg=rng.choice([900, 1e9]), optional=True))
    return orders, coils, plant, cost


def some(rng, settings):
    return {key: value for key, value in settings.items() if rng.random() < 0.4}


def makes_as_much(plan, other):
    """So that the other's bound holds for it."""
    made = {order.name: order for order in plan.orders}
    return not (plan.unmet or other.unmet) and (
        plan.plant.aim == "least"
        or all(
            min(made[each.name].produced_strips, each.ordered_strips)
            >= min(each.produced_strips, each.ordered_strips)
            if each.ordered_strips
            else made[each.name].missing_kg <= each.missing_kg
            for each in other.orders
            if not each.optional
        )
    )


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
    other, more = slit(rng.sample(orders, len(orders)), undated, plant, known, seed=1, **options)
    for plan, rival in ((first, other), (other, first)):
        if makes_as_much(rival, plan) and plan.bound > rival.cost * (1 + ROUNDING) + ROUNDING:
            more.append(f"{plan!r}, but there is {rival!r}")
    return faults + more


def shortfall(plan, orders):
    """How many orders of each rank are not met, from the most urgent."""
    unmet = Counter(
        rank_of(order) for order, own in zip(orders, plan.orders, strict=True) if not own.met
    )
    return [unmet[each] for each in sorted(set(map(rank_of, orders)))]


def replanned_plants(seed):
    """Whatever has changed since, locked set-ups stay as they are, and the plan is valid."""
    rng = generators.seeded("replanned plants", seed)
    options = modes(rng) | {"work_limit": 0.3}
    orders, coils, plant, *_ = rng.choice(
        [planted_plant(rng), tiny_shop(seed), random_plant(seed), round_plant(seed)]
    )
    first, faults = slit(orders, coils, plant, math.inf, **options)
    lock = sorted(rng.sample(range(first.setups), rng.choice([0, rng.randint(0, first.setups)])))
    locked = [first.patterns[at] for place in lock for at in first.run_list[place].patterns]
    if changed := rng.random() < 0.7:
        names = {name for each in locked for name in (each.coil, *orders_in(each))}
        coils = [each for each in coils if each.name in names or rng.random() < 0.8] or coils
        rush = dataclasses.replace(rng.choice(orders), name="rush", width=77, priority=0)
        orders = [each for each in orders if each.name in names or rng.random() < 0.8] + [rush]
        if not lock:
            plant = dataclasses.replace(
                plant, **some(rng, {"mill": False, "kerf": 3, "max_strips": 1})
            )
            options["partial"] = rng.random() < 0.4
    with tempfile.TemporaryDirectory() as folder:
        (sheet := Path(folder, "plan.csv")).write_bytes(
            csv_bytes(plan_workbook(first)[CUTTING_LIST])
        )
        options |= {"start": rng.choice([first, first.to_dict(), sheet]), "assume": "orders-closed"}
        options |= rng.choice([{}, {"time_limit": 0}])
        plan, more = slit(orders, coils, plant, math.inf, lock=[at + 1 for at in lock], **options)

    def cuts(patterns):
        return [
            (p.coil, float(round(p.coils, 6)), p.intermediates, p.free_strips, p.knives)
            for p in patterns
        ]

    if sorted(map(repr, cuts(plan.patterns[: len(locked)]))) != sorted(map(repr, cuts(locked))):
        more.append(f"{locked} have changed")
    if (
        not changed
        and makes_as_much(first, plan)
        and plan.bound > first.cost * (1 + ROUNDING) + ROUNDING
    ):
        more.append(f"{plan!r}, but there is {first!r}")
    if not changed and shortfall(plan, orders) > shortfall(first, orders):
        more.append(f"{plan.unmet} are not met, and before only {first.unmet}")
    same = [each.produced_kg for each in plan.orders] == [each.produced_kg for each in first.orders]
    if not changed and same and plan.cost > first.cost * (1 + ROUNDING) + ROUNDING:
        more.append(f"{plan!r} is dearer than {first!r}")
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


def overbooked_plants(seed):
    """With spare threads, where the coils or the furnaces do not do for all the orders."""
    rng = generators.seeded("overbooked plants", seed)
    orders, coils, plant, _ = planted_plant(rng)
    if rng.random() < 0.4:
        coils = rng.sample(coils, rng.randint(1, len(coils)))
    if rng.random() < 0.8:
        rolled = sorted(each.kg for each in orders if each.kg and each.thickness == 1)
        kg = sum(rolled[: rng.randint(0, len(rolled))]) * rng.choice([0.7, 1, 1.001, 1.005, 1.02])
        plant = dataclasses.replace(plant, max_anneal_kg=min(kg, 1e9))
    options = modes(rng) | {"time_limit": 1, "workers": rng.choice([2, 5])}
    with mock.patch.object(part_search, "WORK_ALONE", 0):
        plan, faults = slit(orders, coils, plant, math.inf, **options)
    for order in plan.unmet:
        if order.reason.startswith("annealing cap") and (
            order.thickness == 2 or plant.max_anneal_kg is None
        ):
            faults.append(f"{order.name} needs no furnace that is capped: {order.reason}")
    return faults
