"""A generated month is planned within 2% of its bound in 30 s."""

import time

import pytest

import ckp
from bench.month import generated_month
from ckp.steel import Plant, rules
from ckp.steel.runs import produced
from ckp.steel.search.greedy import greedy
from tests.steel.checker import check

SECONDS = 30


@pytest.mark.parametrize("partial", [False, True], ids=["whole", "partial"])
@pytest.mark.parametrize("seed", [1, 2])
def test_month(benchmark, seed, partial):
    orders, coils = generated_month(seed)
    runs = list(greedy(orders, coils, Plant(), partial=partial))
    made = produced(runs, orders, coils)
    greedy_yield = sum(made) / sum(run.coils * coils[run.coil].kg for run in runs)
    greedy_met = sum(map(rules.is_met, orders, made))

    start = time.perf_counter()
    plan = benchmark.pedantic(
        ckp.slit, (orders, coils), {"partial": partial, "time_limit": SECONDS}
    )
    seconds = time.perf_counter() - start

    print(
        f"\ngenerated month {seed}, {'partial runs' if partial else 'whole coils'}: "
        f"{sum(order.kg for order in orders) / 1000:,.0f} t in {seconds:.1f} s, "
        f"gap {plan.gap:.2%}, yield {plan.material_yield:.2%}, {plan.setups} set-ups; "
        f"greedy: yield {greedy_yield:.2%}, {greedy_met} of {len(orders)} orders met"
    )
    check(plan.to_dict(), orders, coils, Plant(), partial=partial)
    assert not plan.unmet
    assert plan.gap <= 0.02
    assert seconds <= SECONDS + 1
