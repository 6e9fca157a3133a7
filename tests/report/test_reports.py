import dataclasses
import re

import ckp
from ckp.report.html import plan_page, solution_page
from tests import samples


def squeezed(result):
    return re.sub(" +", " ", str(result)).splitlines()


def test_a_plan_prints_its_patterns_and_figures():
    assert set(squeezed(samples.plan())) >= {
        "Pattern 1: 3 × roll, width 102, waste 16.8 (16.5%)",
        " 1 thin 21.4 2 × A (10.1)",
        " 1 padded 12 1 × P (5), padding 7",
        " free items 60 2 × F (30)",
        "F 30 5 6",
        "roll 102 3 3",
        "cost 174",
        "bound 150",
        "gap 13.79%",
        "waste 50.4 (16.5%)",
    }


def test_a_page_shows_every_kind_of_waste_and_loads_nothing():
    page = plan_page(samples.plan())
    for tooltip in ("trim: 1", "loss: 1.2", "padding: 7", "leftover: 6.6", "A: 10.1"):
        assert f"<title>{tooltip}</title>" in page
    assert not re.search("<script|<link|src=|href=|url\\(", page)


def test_a_notebook_gets_the_start_of_a_long_plan_and_a_page_all_of_it():
    plan = dataclasses.replace(samples.plan(), patterns=samples.plan().patterns * 30)
    assert plan._repr_html_().count("<svg") == 25
    assert "And 5 more" in plan._repr_html_()
    assert plan_page(plan).count("<svg") == 30


def test_empty_results_print():
    assert "The knapsack is empty." in str(ckp.solve(ckp.Instance(5)))
    plan = ckp.Plan(0, 0, True, (), ckp.Job([ckp.Stock("roll", 5)]))
    assert "gap 0% (optimal)" in squeezed(plan)
    assert "<svg" not in plan_page(plan)


def test_names_stay_text():
    name = '"><script>\x1b[2J'
    solution = ckp.solve(ckp.Instance(9, [ckp.Group(name)], [ckp.Item(name, 9, 1, 1, name)]))
    assert "<script>\\x1b[2J" in str(solution)
    assert "\x1b" not in str(solution)
    for markup in (solution._repr_html_(), solution_page(solution)):
        assert "&lt;script&gt;" in markup
        assert "<script" not in markup
