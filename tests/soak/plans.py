"""Checks of `plan`, which itself checks that what it returns is valid."""

import dataclasses
import functools
import itertools
import math
import threading
import time
from unittest import mock

import ckp
from bench import families
from ckp.base.grid import Rules
from ckp.base.run_options import RunOptions
from ckp.cutting import checked_plan
from ckp.planning import search
from ckp.planning.lp.subproblem import Presolver, Subproblem
from ckp.planning.runner import Runner
from ckp.planning.state import SearchState
from ckp.planning.tree import search as tree
from ckp.widths.bounds.clusters import cluster_bound
from ckp.widths.geometry import Widths
from ckp.widths.merged_items import MergedItems
from ckp.widths.moves import WidthMoves
from ckp.widths.translate import job_problem
from tests import brute_rules, generators
from tests.planning import exhaustive, shop
from tests.soak.limits import SECONDS, at_every_look, memory_limit

# How far a run may pass its time limit here, where the machine is busy and the kernels may be slow.
OVERRUN_SECONDS = 3
REPACKING = ("first repacking", "rounding", "repair")


def planned(job, known, planner=ckp.plan, **options):
    """The plan, if one is found, and its faults. Some plan costs `known`, if that is finite."""
    try:
        plan = planner(job, **options)
    except ckp.InfeasibleError:
        return None, [f"infeasible, but a plan costs {known}"] * (known < math.inf)
    except ckp.TimeLimitError:
        return None, []
    return plan, [f"{plan!r}, but a plan costs {known}"] * (plan.bound > known * (1 + 2e-9) + 1e-9)


def small_job(rng):
    """A job, its least cost, and options."""
    seed = rng.randrange(10**9)
    if rng.random() < 0.5:
        job = rng.choice([exhaustive.small_job, exhaustive.knotty_job, exhaustive.clustered_job])(
            seed
        )
        return job, exhaustive.cheapest(job), {"seed": seed}
    settings = {"setup_cost": rng.choice([0, 0, 2.5, 40]), "min_leftover": rng.choice([None, 8])}
    job = shop.shop_job(seed, rng.choice([None, None, rng.randint(0, 14)]), **settings)
    best = shop.optimum(job)
    return job, best[0] if best else math.inf, {"fewest_patterns": rng.random() < 0.3}


def tied_job(rng):
    """As `small_job`, with a `max_waste` that tells apart patterns of the same items and cost."""
    settings = {"setup_cost": rng.choice([0, 2.5, 40]), "min_leftover": rng.choice([None, 8])}
    job = shop.shop_job(rng.randrange(10**9), rng.randint(0, 14), **settings)
    cost = rng.choice([0, 30])
    stock = [dataclasses.replace(each, cost=cost) for each in job.stock]
    groups = [dataclasses.replace(each, cost=0) for each in job.groups]
    best = shop.optimum(job := dataclasses.replace(job, stock=stock, groups=groups))
    return job, best[0] if best else math.inf, {"fewest_patterns": rng.random() < 0.3}


def tied_plans(seed):
    return small_plans(seed, tied_job)


def small_plans(seed, draw=small_job):
    """Against trying everything. With enough memory, the run ends with a proof."""
    rng = generators.seeded("small plans", seed)
    job, best, options = draw(rng)
    with memory_limit(rng) as limit:
        plan, faults = planned(job, best, work_limit=0.2 if limit else 30, **options)
    if not limit and best < math.inf and not (plan and plan.optimal):
        faults.append(f"{plan!r} is not proven")
    if plan and plan.cost < best * (1 - 1e-9) - 1e-9:
        faults.append(f"{plan!r} is under the optimum of {best}")
    return faults


def cluster_bounds(seed):
    """Against trying everything, both alone and within `plan`."""
    job = exhaustive.few_knives_job(seed)
    best, bound = exhaustive.cheapest(job), bound_by_clusters(job)
    faults = [f"the clusters' bound is {bound}, but a plan costs {best}"] * (bound > best)
    return faults + planned(job, best, work_limit=0.3)[1]


def bound_by_clusters(job):
    problem = job_problem(job)
    ranges = Presolver(problem).presolve(Subproblem(problem.ranges)).ranges
    return problem.round_up(cluster_bound(SearchState(problem), ranges, math.inf))


def merged_items(seed):
    """Under any rules, merging the free items that lie together changes no pattern's worth."""
    rng = generators.seeded("merged items", seed)
    group = ckp.Group("g", rng.randint(0, 3), loss=1)
    items = [
        ckp.Item(f"i{i}", rng.randint(2, 12), rng.uniform(-2, 10), int(rng.random() < 0.95), home)
        for i, home in enumerate(rng.choices([None, "g"], [5, 1], k=rng.randint(3, 8)))
    ]
    instance, size = ckp.Instance(rng.randint(12, 40), [group], items), len(items)
    grid, costs = instance._grid, brute_rules.least_costs(instance)
    rules = Rules(
        (),
        *([tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(0, n))] for n in (2, 4)),
        [list(counts) for counts in rng.sample(list(costs), len(costs) // 3) if any(counts)],
        [(rng.sample(range(size), 3), rng.uniform(0, 6)) for _ in range(rng.randint(0, 3))],
    )

    def worth(counts):
        broken = (
            list(counts) in rules.exclude
            or any(counts[i] and counts[j] for i, j in rules.apart)
            or any(counts[i] != counts[j] for i, j in rules.together)
        )
        charged = sum(
            amount * (sum(counts[i] for i in cut) // 2) for cut, amount in rules.penalties
        )
        return -math.inf if broken else grid.values @ counts - costs[counts] - charged

    merged = MergedItems(grid, rules)
    limits = merged.limits(grid.items[:, 1].copy())
    merged.engine.problem.load(merged.values(grid.values)[0], limits, None, math.inf)
    answer, counts = merged.engine.search("exact", threshold=-1, rules=merged.rules), [0] * size
    for _, repeat, held in merged.pieces(answer):
        for item, count in held:
            counts[item] += repeat * count
    found, best = (answer.value, answer.bound, worth(tuple(counts))), max(map(worth, costs))
    return [f"{found}, but the best is {best}"] * any(abs(each - best) > 1e-7 for each in found)


def tree_alone(seed):
    """With no move to find plans for it, and with or without cuts, against trying everything."""
    job = exhaustive.knotty_job(seed)
    state, best = exhausted(job, [] if seed % 2 else ["cuts"]), exhaustive.cheapest(job)
    right = state.finished and math.isclose(state.cost, best)
    return [f"the tree ends at {state.cost}, but the optimum is {best}"] * (not right)


def exhausted(job, without=()):
    state = SearchState(job_problem(job))
    moves = WidthMoves(state, without=without)
    whole = tree.Tree(
        moves.lp, Subproblem(state.problem.ranges), moves.duals, moves.node_bound, without
    )
    while whole.waiting or whole.has_open_leaf:
        whole.branch_on_counters() if whole.waiting else whole.branch_in_leaf()
        whole.prune()
    return state


def plan_clock(seed):
    rng = generators.seeded("plan clock", seed)
    job, best, options = small_job(rng)
    options |= {
        "time_limit": SECONDS,
        "work_limit": 0.3,
        "partial": best < math.inf and seed % 2 > 0,
    }
    return at_every_look(lambda: planned(job, best, **options)[1], rng)


def plan_interrupt(seed):
    """Ctrl-C at the start of any function that a move of the tree calls leaves a true bound."""
    rng = generators.seeded("plan interrupt", seed)
    for _ in range(200):
        job, best, options = small_job(rng)
        if (calls := interrupted_at(math.inf, job, best, options)[0]) and best < math.inf:
            break
    places = rng.sample(range(calls), min(calls, 25))
    return [f"at call {n}: {f}" for n in places for f in interrupted_at(n, job, best, options)[1]]


def interrupted_at(place, job, best, options):
    """How many calls the tree's moves made, and the plan's faults."""
    calls, runner = itertools.count(), Runner()

    def watch(frame, event, _):
        caller = event == "call" and frame.f_back and frame.f_back.f_code.co_filename
        if caller == tree.__file__ and next(calls) == place:
            runner.interrupt()

    def plan(job, seed=0, fewest_patterns=False):
        # Good plans come late, so that a bound which is too high has something to refute.
        moves = functools.partial(WidthMoves, without=REPACKING)
        limits = RunOptions(work=1, seed=seed)
        return checked_plan(Widths(job, moves), limits, runner, fewest_patterns=fewest_patterns)

    threading.setprofile(watch)
    try:
        faults = planned(job, best, plan, **options)[1]
    except KeyboardInterrupt:  # before any plan
        faults = []
    finally:
        threading.setprofile(None)
    return next(calls), faults


def planted_job(rng):
    """A job of any size and shape that some random patterns meet, and their cost."""
    while True:
        instance = generators.any_size(rng)
        longest, patterns = rng.choice([1, 20, 10**6]), rng.choice([1, 3, 12])
        runs = [
            (*generators.planted(rng, instance), rng.randint(1, longest)) for _ in range(patterns)
        ]
        demands = [sum(n[i] * times for n, _, times in runs) for i in range(len(instance.items))]
        if any(demands):
            break
    pieces, price = sum(times for *_, times in runs), rng.choice([1, 1200, 1000 / 3])
    stock = ckp.Stock(
        "s", instance.capacity, price, 0, rng.choice([None, pieces]), instance.max_pieces
    )
    items = [
        ckp.JobItem(item.name, item.width, demand, item.group, rng.choice([0, 0, 0, 2, None]))
        for item, demand in zip(instance.items, demands, strict=True)
    ]
    job = ckp.Job([stock], instance.groups, items, rng.choice([0, 0, 0, 50]))
    return job, sum(times * (price + cost) for _, cost, times in runs) + patterns * job.setup_cost


def planted_plans(seed):
    """No bound is above any plan, whatever the order of the items. A run repeats exactly."""
    rng = generators.seeded("planted plans", seed)
    job, known = planted_job(rng)
    options = {"work_limit": 10 ** rng.uniform(-2, -0.3), "fewest_patterns": rng.random() < 0.2}
    with memory_limit(rng, 0.3):
        (first, faults), (again, _) = (planned(job, known, **options) for _ in range(2))
    if first != again or (first and first.stats != again.stats):
        faults.append(f"{first!r} became {again!r}")
    shuffled = dataclasses.replace(job, items=rng.sample(job.items, len(job.items)))
    other, more = planned(shuffled, min(known, first.cost) if first else known, seed=1, **options)
    if first and other and first.bound > other.cost * (1 + 2e-9):
        more.append(f"{first!r}, but there is {other!r}")
    return faults + more


def full_bins(rng):
    """Dozens of free items that fill some pieces of stock exactly, and the cost of those."""
    capacity, widths = rng.choice([1000, 20_000, 10**6]), []
    pieces = rng.randint(12, 25)
    for _ in range(pieces):
        cuts = sorted(rng.sample(range(1, capacity), rng.choice([2, 2, 3])))
        widths += [high - low for low, high in itertools.pairwise([0, *cuts, capacity])]
    repeats = rng.choice([1, 1, 7])
    items = [ckp.JobItem(f"i{i}", width, repeats) for i, width in enumerate(widths)]
    return ckp.Job([ckp.Stock("s", capacity, 1)], [], items), pieces * repeats


def threaded_plans(seed):
    """On several threads, or within a gap, no bound is above any plan."""
    rng = generators.seeded("threaded plans", seed)
    job, known = rng.choice([planted_job, full_bins, lambda rng: small_job(rng)[:2]])(rng)
    gap, threads = rng.choice([0, 0, 0.001, 0.05]), set(threading.enumerate())
    options = {"gap": gap, "workers": rng.choice([1, 2, 5]), "fewest_patterns": rng.random() < 0.2}
    with mock.patch.object(search, "WORK_ALONE", 0), memory_limit(rng, 0.2):
        plan, faults = planned(job, known, time_limit=rng.choice([0.3, 1]), seed=seed, **options)
    if plan and plan.stats["ended_by"] == "gap" and plan.gap > gap:
        faults.append(f"{plan!r} is not within {gap}")
    return faults + ["a thread is left"] * any(
        thread.daemon for thread in set(threading.enumerate()) - threads
    )


def trade_plans(seed):
    """The benchmarks' jobs, whose pricing takes much memory."""
    rng = generators.seeded("trade plans", seed)
    job = rng.choice([families.job, families.crowded])(seed)
    with memory_limit(rng):
        return planned(job, math.inf, work_limit=1, seed=seed)[1]


def plan_deadline(seed):
    """Few items and set-ups to count make the integer programs that HiGHS finds hardest to stop."""
    rng = generators.seeded("plan deadline", seed)
    stock = [
        ckp.Stock(f"s{place}", rng.randint(60, 130), rng.choice([70, 80, 1000 / 3]))
        for place in range(rng.randint(1, 3))
    ]
    items = [
        ckp.JobItem(f"i{place}", rng.randint(9, 30), rng.randint(5, 60), None, rng.randint(0, 2))
        for place in range(rng.randint(3, 5))
    ]
    job = ckp.Job(stock, [], items, rng.choice([0, 1]), rng.choice([None, 22]), rng.random())
    start = time.monotonic()
    faults = planned(job, math.inf, time_limit=0.7, fewest_patterns=True)[1]
    late = time.monotonic() - start - 0.7
    return faults + [f"{late:.1f} s over the time limit"] * (late > OVERRUN_SECONDS)
