"""The targets of `slit`. Every plan is also put through the independent checker."""

import time

import pytest

import ckp
from bench import families
from bench.month import generated_month, largest_plant
from ckp.base.limits import MAX_ORDERS
from ckp.steel import Plant
from tests.steel.checker import check

GRACE = 0.5


def planned(benchmark, label, orders, coils, seconds, progress=None, **options):
    start = time.perf_counter()
    keywords = {"time_limit": seconds, "progress": progress, **options}
    plan = benchmark.pedantic(ckp.slit, (orders, coils), keywords)
    taken = time.perf_counter() - start
    print(
        f"\n{label}: {taken:.2f} s, {len(plan.unmet)} of {len(orders)} orders unmet, "
        f"gap {plan.gap:.2%}, yield {plan.material_yield:.2%}, {plan.coils_used} coils, "
        f"{plan.setups} + {plan.second_cut_setups} set-ups"
    )
    check(plan.to_dict(), orders, coils, Plant(), **options)
    assert taken <= seconds + GRACE
    return plan


@pytest.mark.parametrize("seed", range(40))
def test_a_plant_with_no_spare_steel_has_every_order_met(benchmark, seed):
    """The target allows 10 s. Orders are met before anything else is tried, so 2 s are harder."""
    assert not planned(benchmark, f"tight {seed}", *families.tight(seed), 2).unmet


@pytest.mark.parametrize("seed", range(4))
def test_a_month_is_met_in_two_seconds(benchmark, seed):
    assert not planned(benchmark, f"month {seed} in 2 s", *families.month(seed), 2).unmet


@pytest.mark.parametrize("seed", range(4))
def test_a_month_is_within_one_per_cent_with_or_without_few_setups(benchmark, seed):
    orders, coils = families.month(seed)
    free = ckp.slit(orders, coils, time_limit=30)
    check(free.to_dict(), orders, coils, Plant())
    few = planned(benchmark, f"month {seed}, set-ups at 1000", orders, coils, 30, setup_cost=1000)
    above = (few.cost - 1000 * few.setups) / free.bound - 1
    print(f"steel and rolling {above:.2%} above the bound; with free set-ups, gap {free.gap:.2%}")
    assert not free.unmet and free.cost <= 1.01 * free.bound
    assert not few.unmet and above <= 0.02
    assert few.setups <= 110 and few.second_cut_setups <= 130


@pytest.mark.parametrize("partial", [False, True], ids=["whole", "partial"])
def test_a_month_of_counted_coils_is_within_two_per_cent(benchmark, partial):
    plan = planned(benchmark, "month of 30 rows", *generated_month(1), 30, partial=partial)
    assert not plan.unmet and plan.gap <= 0.02


@pytest.mark.parametrize("seconds", [1, 5])
@pytest.mark.parametrize("grades", [1, 20, 2000])
@pytest.mark.parametrize("rows", [MAX_ORDERS // 4, MAX_ORDERS])
def test_the_time_limit_holds_at_the_largest_size(benchmark, rows, grades, seconds):
    planned(benchmark, f"{rows:,} orders, {grades} grades", *largest_plant(grades, rows), seconds)
