"""Random checks of plans for sheets: against trying everything, planted plans, and cut short."""

import dataclasses
import math
import random

import ckp
from ckp.base.budget import Budget
from ckp.rectangles import Job, JobItem, Stock
from ckp.rectangles.geometry import Sheets
from ckp.rectangles.model import area
from ckp.rectangles.packer import Packer, Run
from tests.generators import seeded
from tests.rectangles import brute, generators


def faults_in(job, plan, known=math.inf):
    """What is wrong with a plan, given the cost of some plan."""
    stock = {each.name: each for each in job.stock}
    faults = ckp.check(job, plan.to_dict())
    faults += [fault for p in plan.patterns for fault in brute.sawing_faults(stock[p.stock], p)]
    if plan.bound > known + 1e-9 * max(1, known):
        faults.append(f"the bound is {plan.bound}, but a plan costs {known}")
    return faults


def tiny_jobs(seed):
    """The cost, the bound, the LP, a partial plan and a refusal, against trying everything."""
    rng = seeded("tiny sheet jobs", seed)
    job = generators.tiny_job(rng)
    best = brute.cheapest_plan(job)
    if best == math.inf:
        plan = ckp.plan(job, work_limit=0.3, partial=True, seed=seed)
        missing = area((item, plan.unmet.get(item.name, 0)) for item in job.items)
        least = brute.cheapest_plan(job, partial=True)
        wrong = missing < least or (plan.optimal and missing > least) or not missing
        return faults_in(job, plan) + [f"{missing} is missing, and {least} must be"] * wrong
    try:
        plan, lp = ckp.plan(job, work_limit=0.3, seed=seed), ckp.relaxation(job)
    except (ckp.InfeasibleError, ckp.TimeLimitError) as error:
        return [f"{error}, but a plan costs {best}"]
    wrong = {
        f"{plan} is not the optimum {best}": abs(plan.cost - best) > 1e-9,
        f"{lp} is over {best}": not lp.bound <= lp.value <= best + 1e-6,
    }
    return faults_in(job, plan, best) + [fault for fault, holds in wrong.items() if holds]


def planted_job(rng):
    """A job whose items fill some sheets, and the cost of that plan at the most."""
    sheet, _ = generators.planted(rng)
    found, times = ckp.Pricer(sheet, time_limit=math.inf, gap=0.5), rng.choice([1, 1, 3, 40, 10**7])
    solution = found.price([item.value for item in sheet.items])
    items = [
        JobItem(
            i.name,
            i.length,
            i.width,
            n * times,
            i.group,
            rng.choice([0, 0, 2, None]),
            None,
            i.rotate,
        )
        for i, n in zip(sheet.items, solution.counts.tolist(), strict=True)
    ]
    cost = rng.choice([None, 1, 17.5])
    stock = [
        Stock(
            "whole",
            sheet.length,
            sheet.width,
            cost,
            0,
            rng.choice([None, 2 * times + 5]),
            sheet.kerf,
        )
    ]
    for place in range(rng.choice([0, 0, 1, 3])):
        sides = (round(side * rng.uniform(0.3, 1.2), 1) for side in (sheet.length, sheet.width))
        own = rng.choice([None, 0, 9]), rng.choice([0, 0.5]), rng.choice([None, 0, 1, 3])
        stock.append(Stock(f"s{place}", *sides, *own, rng.choice([0, 0.3])))
    least = rng.choice([None, None, [round(sheet.width / rng.randint(3, 20), 1) for _ in "xy"]])
    setup = rng.choice([0, 0, 0, stock[0].cost / 3])
    rules = least, rng.choice([0, 0.5, 1]), sheet.stages, sheet.first_cut
    job = Job(stock, sheet.groups, items, setup, *rules)
    return job, times * (stock[0].cost + solution.cost) + setup


def planted_jobs(seed):
    """No bound is over a planted plan or another run's, and a run with a work limit repeats."""
    rng = seeded("planted sheet jobs", seed)
    job, known = planted_job(rng)
    limits = {"work_limit": 10 ** rng.uniform(-1.5, -0.5), "fewest_patterns": rng.random() < 0.2}
    try:
        plans = [ckp.plan(job, **limits), ckp.plan(job, **limits)]
        plans.append(ckp.plan(job, time_limit=0.3, seed=seed, workers=3))
    except ckp.TimeLimitError:
        return []
    known = min(known, *(plan.cost for plan in plans))
    faults = [fault for plan in plans for fault in faults_in(job, plan, known)]
    return faults + ["the run does not repeat"] * (plans[0].patterns != plans[1].patterns)


def repacking_cut_short(seed):
    """Stopping, or refusing memory, at any point leaves valid patterns and the right needs."""
    rng = seeded("sheet repacking", seed)
    job, _ = planted_job(rng)
    items = [dataclasses.replace(i, demand=min(i.demand, 12), surplus=0) for i in job.items]
    geometry = Sheets(job := dataclasses.replace(job, items=items, setup_cost=0))
    problem, faults = geometry.problem(), []
    for _ in range(10):
        most = rng.choice([None, None, 4])
        run = Run(Packer(problem), problem.ranges, random.Random(rng.random()), most=most)
        run.packing.clock.interval, run.packing.memory.always_move = 500, rng.random() < 0.5
        run.packing.clock.looks_left = rng.choice([0, rng.randint(1, 60)])
        run.packing.memory.growths_left = rng.choice([0, rng.randint(1, 300)])
        run.filled(Budget())
        run.search(run.packing.cost * rng.uniform(0.7, 1), Budget(work=0.001))
        patterns = [geometry.pattern(problem, c, round(n)) for c, n in run.plan().items()]
        plan = ckp.rectangles.Plan(
            problem.cost(run.plan()), 0, False, (*patterns,), job, partial=True
        )
        faults += faults_in(job, plan)
        served = (not unserved for unserved in problem.unserved)
        needs = [plan.unmet.get(i.name, 0) * fits for i, fits in zip(items, served, strict=True)]
        faults += ["the needs are wrong"] * (run.need.tolist() != needs)
    return faults
