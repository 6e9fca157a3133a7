"""Long stock lists, short stock, the order of coils and set-ups, threads and the clock."""

import _thread
import datetime
import itertools
import random
import threading
import time
from dataclasses import replace

import pytest

import ckp
from bench import families
from ckp.base.budget import Budget
from ckp.base.work import Meter, current_meter
from ckp.steel import Coil, Order, Plant
from ckp.steel.input.problem import SlittingProblem
from ckp.steel.local_search.annealing import SearchSettings
from ckp.steel.search import order_selection, part_search
from ckp.steel.search.decomposition import Decomposition
from ckp.steel.search.part_search import PlantPartSearch
from ckp.steel.search.prover import Prover
from tests.steel.cases import COIL, FREE, ROLLED
from tests.steel.checker import check


def planned(orders, coils, plant=None, workers=None, **options):
    plan = ckp.slit(orders, coils, plant=plant, workers=workers, **options)
    check(plan.to_dict(), orders, coils, plan.plant, **options)
    return plan


def listed_plant(seed, count=30):
    """A row for each coil, and orders for 97% of what a hidden plan makes of them all."""
    rng = random.Random(seed)
    widths, coils = rng.sample(range(40, 300), count // 2), []
    made = dict.fromkeys(widths, 0.0)
    for number in range(count):
        coils.append(Coil(f"C{number}", width=1200, kg=rng.randrange(3000, 13_500)))
        while not 1160 <= sum(strips := rng.choices(widths, k=rng.randint(4, 10))) <= 1188:
            pass
        for width in strips:
            made[width] += coils[-1].kg * width / 1200
    return [Order(f"{w}", width=w, kg=0.97 * kg) for w, kg in made.items() if kg], coils


def searched(orders, coils, setup_cost, enough):
    """The incumbent once it is good enough. Only moves count, so a slow machine gets as far."""
    part = Decomposition(SlittingProblem(orders, coils, Plant(), False)).part(0)
    search = PlantPartSearch(part, SearchSettings(setup_cost, 10_000), Budget())
    for _ in itertools.islice(search.steps(), 20_000):
        if enough(search.incumbent):
            break
    return search.incumbent


@pytest.mark.parametrize("seed", range(5))
def test_orders_are_met_from_single_coils_with_no_steel_to_spare(seed):
    assert searched(*listed_plant(seed), 0, lambda incumbent: incumbent.met.all()).met.all()


def test_single_coils_of_unlike_weights_come_to_share_few_setups():
    rng = random.Random(0)
    orders = [Order(f"{w}", width=w, kg=rng.randint(25, 60) * 1000) for w in range(70, 300, 23)]
    coils = [Coil(f"C{n}", width=1200, kg=rng.randrange(12_000, 13_500)) for n in range(60)]
    steel = sum(order.kg for order in orders) * 1200 / 1188

    def few(incumbent):
        setups = incumbent.best.setups[0]
        cheap = incumbent.best.cost - 1000 * setups <= 1.02 * steel
        return incumbent.met.all() and setups <= 8 and cheap

    assert few(searched(orders, coils, 1000, few))


def rolled_plant(seed, spare):
    """Plenty of coils, and furnaces for the 25 smallest of 30 orders, with this share on top."""
    rng = random.Random(seed)
    orders = [
        Order(f"{width}", width=width, thickness=1.5, kg=rng.randrange(20_000, 40_000))
        for width in rng.sample(range(60, 300), 30)
    ]
    coils = [
        Coil(f"C{n}", width=1200, thickness=2, kg=rng.randrange(12_000, 13_500)) for n in range(100)
    ]
    smallest = sorted(order.kg for order in orders)[:25]
    return orders, coils, Plant(max_anneal_kg=(1 + spare) * sum(smallest))


def test_a_follower_with_no_order_left_to_try_cuts_the_cost():
    """Its leader is still choosing. One more order would fit, but too tightly to be tried."""
    part = Decomposition(SlittingProblem(*rolled_plant(0, 0.001), False)).part(0)
    leader = PlantPartSearch(part, SearchSettings(0, 10_000), Budget())
    budget = Budget(work=3, meter=Meter())
    with budget.meter.counting():
        for _ in leader.follow(budget, 1):
            if budget.over:
                break
    assert budget.meter.stats("work limit")["searches"]["annealing"]["improvements"] > 0


def test_an_order_is_tried_again_once_the_plan_leaves_room_in_the_furnaces():
    orders, coils, plant = rolled_plant(1, 0.003)
    plan = ckp.slit(orders, coils, plant=plant, work_limit=3)
    assert len(plan.unmet) == 5 and all("leave no room" in order.reason for order in plan.unmet)


def test_an_order_that_nearly_fills_the_furnaces_is_not_blamed_on_the_stock(monkeypatch):
    choose = order_selection.choose

    def only_once(search, moves, afresh):
        return choose(search, moves, afresh) if afresh else iter(())

    monkeypatch.setattr(order_selection, "choose", only_once)
    orders, coils, plant = rolled_plant(1, 0.003)
    plan = ckp.slit(orders, coils, plant=plant, work_limit=3)
    assert all(order.reason.startswith("annealing cap") for order in plan.unmet)
    assert "No way was found" in min(plan.unmet, key=lambda order: order.ordered_kg).reason


def test_patterns_are_listed_only_on_their_parts_meter(monkeypatch):
    """Sharing out the work asks each part whether an order is waiting, from outside its turns."""
    is_small, on_own_meter = Prover.is_small, []

    def watched(prover):
        on_own_meter.append(current_meter() is prover._budget.meter)
        return is_small(prover)

    monkeypatch.setattr(Prover, "is_small", watched)
    orders, coils, plant = rolled_plant(0, 0.001)
    orders.append(Order("other", width=200, thickness=0.5, kg=2000))
    coils.append(Coil("other", width=1200, thickness=0.5, kg=12_000))
    assert ckp.slit(orders, coils, plant=plant, work_limit=3).stats["parts"] == 2
    assert on_own_meter and all(on_own_meter)


def test_no_number_of_rounds_overflows_their_moves(monkeypatch):
    monkeypatch.setattr(part_search, "GROWTH", 10**400)
    orders, coils, plant = rolled_plant(0, 1)
    plan = ckp.slit(orders, coils, plant=plant, work_limit=1.5)
    assert not plan.unmet and plan.stats["searches"]["annealing"]["turns"] > 1


@pytest.mark.parametrize("seed", [2, 15])
def test_an_order_that_is_hard_to_meet_does_not_keep_its_part_wasteful(seed):
    """Annealing that passes through plans without it seldom gets back."""
    assert ckp.slit(*families.backlog(seed), work_limit=1.5).gap < 0.07


def test_parts_are_split_by_grade_and_by_thickness():
    walls = {"thin": 0.5, "rolled": 1.5, "free": 2, "thick": 6}
    orders = [replace(FREE, name=name, thickness=wall) for name, wall in walls.items()]
    coils = [replace(COIL, name=f"{t}", thickness=t) for t in (0.5, 2, 6)]
    orders.append(replace(FREE, name="other", grade="other"))
    coils.append(replace(COIL, grade="other"))
    members = Decomposition(SlittingProblem(orders, coils, Plant(), False)).members
    assert sorted(sorted(each.orders) for each in members) == [[0], [1, 2], [3], [4]]


@pytest.mark.parametrize("workers", [1, 3])
def test_any_number_of_workers_plans_every_part(workers):
    grades = [f"G{number}" for number in range(5)]
    orders = [replace(o, name=o.name + g, grade=g) for g in grades for o in (ROLLED, FREE)]
    plan = planned(orders, [replace(COIL, name=g, grade=g) for g in grades], workers=workers)
    assert (plan.cost, plan.gap, plan.unmet) == (5 * 12_320, 0, ())


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize(
    ("priorities", "met"),
    [((None, None, None), "ab"), ((2, 2, 1), "c"), ((None, None, 9), "c"), ((3, 1, 2), "ab")],
)
def test_priority_decides_which_orders_are_met(priorities, met, partial):
    weights = {"a": 4000, "b": 5000, "c": 9000}
    orders = [
        Order(name, width=100, kg=kg, priority=priority)
        for (name, kg), priority in zip(weights.items(), priorities, strict=True)
    ]
    plan = planned(orders, [Coil("C", width=1212, kg=12_120)], partial=partial)
    assert "".join(order.name for order in plan.orders if order.met) == met
    assert all(order.reason.startswith("stock short") for order in plan.unmet)
    assert plan.strips_kg == pytest.approx(12_000)


def test_the_first_of_the_short_orders_gets_the_steel():
    orders = [Order(f"{p}", width=100, kg=50_000, priority=p) for p in (2, 1)]
    plan = planned(orders, [Coil("C", width=1212, kg=12_120)])
    assert [order.produced_kg for order in plan.orders] == [0, 12_000]


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("weights", [(12_000,) * 4, (12_000, 12_040, 12_090, 11_990)])
def test_the_oldest_of_like_coils_go_first(weights, partial):
    days = ["2025-03-01", "2025-01-15", datetime.date(2024, 12, 31), None]
    coils = [
        Coil(f"C{n}", width=1200, kg=kg, received=day)
        for n, (kg, day) in enumerate(zip(weights, days, strict=True))
    ]
    plan = planned([Order("A", width=297, kg=23_000)], coils, partial=partial)
    assert [coil.used for coil in plan.coils] == [0, 1, 1, 0]


def test_an_old_coil_stays_if_the_orders_need_another():
    coils = [
        Coil("old", width=1200, kg=11_900, received="2024-01-01"),
        Coil("new", width=1200, kg=12_000, received="2025-01-01"),
    ]
    plan = planned([Order("A", width=297, kg=11_880)], coils)
    assert [coil.used for coil in plan.coils] == [0, 1] and not plan.unmet


def test_a_least_and_a_most_weight_replace_the_tolerances():
    order = Order("A", width=100, min_kg=3700, max_kg=3900)
    coils = [Coil("C", width=1200, kg=12_000)]
    assert "3,000 kg or 4,000 kg" in planned([order], coils).unmet[0].reason
    assert 3700 <= planned([order], coils, partial=True).orders[0].produced_kg <= 3900


def test_coils_of_different_widths_share_a_setup_and_thicknesses_do_not():
    orders = [Order(f"{t}", width=500, thickness=t, kg=20_000) for t in (2, 6)]
    coils = [
        Coil(f"{t}x{w}", width=w, thickness=t, kg=10 * w) for t in (2, 6) for w in (1100, 1200)
    ]
    plan = planned(orders, coils, setup_cost=100)
    assert [(setup.coils, setup.knives_moved) for setup in plan.run_list] == [(2, 3), (2, 0)]
    assert (plan.cost, plan.gap) == (46_200, 0)


def test_an_intermediate_coil_and_a_free_strip_of_one_width_share_their_knives():
    orders = [
        Order("free", width=400, thickness=2, strips=3, over=0),
        Order("rolled", width=388, thickness=1.5, strips=1, over=0),
    ]
    plan = planned(orders, [Coil("C", width=812, thickness=2, kg=8000, count=3)], setup_cost=900)
    assert (plan.setups, plan.cost, plan.gap) == (1, 16_000 + 100 + 900, 0)


def test_the_compared_plans_trade_steel_for_setups():
    orders = [Order("a", width=500, kg=60_000), Order("b", width=290, kg=34_800)]
    coils = [Coil("c", width=1200, kg=12_000, count=20)]
    plans = ckp.slit(orders, coils, compare=True, setup_cost=50_000)
    for plan in plans:
        check(plan.to_dict(), orders, coils, Plant(), setup_cost=plan.setup_cost)
    assert [plan.setup_cost for plan in plans] == [0, 50_000]
    assert plans[0].coils_kg < plans[1].coils_kg and plans[0].setups > plans[1].setups


def endless_plant():
    orders, coils = listed_plant(0, 120)
    return orders, coils + [replace(coil, name=f"{coil.name}'") for coil in coils]


@pytest.mark.timed
def test_ctrl_c_returns_the_plan_so_far_and_leaves_no_thread():
    def progress(now):
        if now.cost is not None:
            _thread.interrupt_main()

    before = set(threading.enumerate())
    plan = ckp.slit(*endless_plant(), time_limit=None, progress=progress)
    check(plan.to_dict(), *endless_plant(), Plant())
    assert plan.interrupted and not plan.unmet
    assert set(threading.enumerate()) <= before


def test_an_error_in_progress_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        ckp.slit(*endless_plant(), time_limit=None, progress=lambda now: 1 / 0)


@pytest.mark.timed
def test_the_time_limit_ends_a_search_of_many_coils():
    rng = random.Random(0)
    orders = [Order(f"{n}", width=rng.randint(40, 400), kg=40_000) for n in range(500)]
    coils = [Coil(f"{n}", width=1200, kg=rng.randint(9000, 13_000)) for n in range(2000)]
    start = time.monotonic()
    plan = ckp.slit(orders, coils, time_limit=0.5)
    assert time.monotonic() - start < 5 and plan.gap > 0


def test_a_first_plan_that_is_cut_short_is_built_on(monkeypatch):
    monkeypatch.setattr("ckp.steel.search.order_selection.WORK_TO_BUILD", 0.002)
    orders = [Order(f"O{n}", width=100 + n / 2, kg=9000, over=100) for n in range(400)]
    coils = [Coil(f"C{n}", width=1200, kg=12000 + n) for n in range(1500)]
    plan = ckp.slit(orders, coils, work_limit=0.1)
    assert not plan.unmet and "meeting orders" not in plan.stats["searches"]
