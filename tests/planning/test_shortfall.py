import dataclasses

import pytest

import ckp
from tests.planning.shop import most_width, optimum, shop_job


def test_a_partial_plan_makes_the_most_width_that_any_plan_makes():
    short = 0
    for seed in range(30):
        job = shop_job(seed, [None, None, 6][seed % 3], min_leftover=[None, 8][seed % 2])
        stock = [dataclasses.replace(each, available=1 + seed % 2) for each in job.stock]
        job = dataclasses.replace(job, stock=stock)
        plan = ckp.plan(job, partial=True)
        assert ckp.check(job, plan) == [], seed
        assert plan.optimal, seed
        made = [(item.demand - plan.unmet.get(item.name, 0)) * item.width for item in job.items]
        assert sum(made) == most_width(job), seed
        if not plan.unmet:
            assert plan.cost == pytest.approx(optimum(job)[0]), seed
        short += bool(plan.unmet)
    assert 5 < short < 25


def test_what_no_stock_can_give_is_left_out_and_the_rest_costs_least():
    stock = [ckp.Stock("dear", 100, 9), ckp.Stock("cheap", 50, 2)]
    items = [
        ckp.JobItem("a", 50, 4),
        ckp.JobItem("b", 101, 2),
        ckp.JobItem("c", 5, 1, material="m"),
    ]
    plan = ckp.plan(ckp.Job(stock, [], items), partial=True)
    assert (plan.cost, plan.unmet) == (8, {"b": 2, "c": 1})


def test_with_no_stock_nothing_is_made_and_the_refusal_names_the_flag():
    job = ckp.Job([ckp.Stock("bar", 100, available=0)], [], [ckp.JobItem("a", 50, 4)])
    plan = ckp.plan(job, partial=True)
    assert (plan.patterns, plan.unmet, plan.remaining_stock()) == ((), {"a": 4}, job.stock)
    assert "Not made" in str(plan)
    with pytest.raises(ckp.InfeasibleError, match="--partial"):
        ckp.plan(job)


def test_no_time_is_not_taken_for_short_stock():
    job = ckp.Job([ckp.Stock("bar", 100)], [], [ckp.JobItem("a", 50, 4)])
    with pytest.raises(ckp.TimeLimitError):
        ckp.plan(job, partial=True, time_limit=0)


def test_a_whole_plan_that_loses_a_pattern_is_not_taken_for_a_partial_one():
    job = ckp.Job([ckp.Stock("bar", 100, 0)], [], [ckp.JobItem("a", 50, 4)])
    broken = dataclasses.replace(ckp.plan(job), patterns=())
    assert ckp.check(job, broken) == ["item 'a': 0 made, under its demand of 4"]
