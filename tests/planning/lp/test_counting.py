import math

import ckp
from ckp.base.budget import Budget
from ckp.planning.lp.subproblem import Presolver, Subproblem
from ckp.planning.state import SearchState
from ckp.widths.bounds.counting import counting_bound
from ckp.widths.bounds.groupwise import GroupAlone
from ckp.widths.translate import job_problem
from tests.planning.exhaustive import cheapest, small_job


def bound(job):
    problem = job_problem(job)
    ranges = Presolver(problem).presolve(Subproblem(problem.ranges)).ranges
    return problem.round_up(counting_bound(problem, ranges))


def test_the_bound_never_passes_the_optimum_and_often_meets_it():
    met = 0
    for seed in range(300):
        job = small_job(seed)
        job = ckp.Job(job.stock[:1], job.groups, job.items)
        best = cheapest(job)
        assert bound(job) <= best * (1 + 1e-9), seed
        met += 0 < best <= bound(job) * (1 + 1e-9)
    assert met > 50


def test_three_groups_in_two_pieces_of_stock_need_a_fourth_compartment():
    groups = [ckp.Group(name, cost=cost) for name, cost in zip("abc", (3, 2, 4), strict=True)]
    items = [ckp.JobItem(group.name, 11, 6, group.name) for group in groups]
    job = ckp.Job([ckp.Stock("bin", 100, 10)], groups, items)
    assert bound(job) == cheapest(job) == 20 + 9 + 2


def test_a_group_alone_needs_no_more_compartments_than_any_plan_has():
    checked = 0
    for seed in range(150):
        job = small_job(seed)
        groups = [ckp.Group(**vars(g) | {"cost": int(g.name == "g0")}) for g in job.groups]
        stock = [ckp.Stock(s.name, s.width, 0, s.trim, None, s.max_pieces) for s in job.stock]
        job = ckp.Job(stock, groups, job.items)
        problem = job_problem(job)
        for demand in Presolver(problem).groups:
            if demand.counter == problem.total_row + 1 and (best := cheapest(job)) < math.inf:
                fewest = GroupAlone(SearchState(problem), demand, Budget()).fewest_compartments()
                assert best - 1 <= fewest <= best, seed
                checked += 1
    assert checked > 30
