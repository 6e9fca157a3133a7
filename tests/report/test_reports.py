import dataclasses
import re
import subprocess
import sys
from collections import Counter

import ckp
from ckp.report.drawing.shapes import Bracket, total_width
from ckp.report.plans.html import plan_html
from ckp.report.plans.tables import tables_of
from ckp.report.widths.solution import solution_html
from tests import samples
from tests.planning.shop import shop_job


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
    page = plan_html(samples.plan(), "Plan")
    for tooltip in ("trim: 1", "loss: 1.2", "padding: 7", "leftover: 6.6", "A: 10.1"):
        assert f"<title>{tooltip}</title>" in page
    assert not re.search("<script|<link|src=|href=|url\\(", page)


def test_drawings_and_figures_balance_with_kerf_and_leftovers():
    for seed in range(20):
        job = shop_job(seed, min_leftover=6)
        plan = ckp.plan(job, partial=True)
        tables = tables_of(plan)
        widths, drawn = {stock.name: stock.width for stock in job.stock}, Counter()
        for pattern, cut in zip(plan.patterns, tables.patterns(), strict=True):
            assert total_width(cut.parts) == widths[pattern.stock]
            for part in cut.parts:
                for each in part.segments if isinstance(part, Bracket) else [part]:
                    copies = each.count if each is part else each.count * part.count
                    assert each.width >= 0
                    drawn[each.kind] += pattern.repeat * copies * each.width
        figures = {k: float(str(v).split()[0].strip("%")) for k, v in tables.figures()}
        assert drawn["kerf"] == figures.get("of which kerf", 0)
        assert drawn["kept"] == figures.get("leftovers", 0)
        assert drawn.total() - drawn["item"] - drawn["kept"] == figures["waste"]


def test_a_notebook_gets_the_start_of_a_long_plan_and_a_page_all_of_it():
    plan = dataclasses.replace(samples.plan(), patterns=samples.plan().patterns * 30)
    assert plan._repr_html_().count("<svg") == 25
    assert "And 5 more" in plan._repr_html_()
    assert plan_html(plan, "Plan").count("<svg") == 30


def test_empty_results_print():
    assert "The knapsack is empty." in str(ckp.solve(ckp.Instance(5)))
    plan = ckp.Plan(0, 0, True, (), ckp.Job([ckp.Stock("roll", 5)]))
    assert "gap 0% (optimal)" in squeezed(plan)
    assert "<svg" not in plan_html(plan, "Plan")


def test_names_stay_text():
    name = '"><script>\x1b[2J'
    solution = ckp.solve(ckp.Instance(9, [ckp.Group(name)], [ckp.Item(name, 9, 1, 1, name)]))
    assert "<script>\\x1b[2J" in str(solution)
    assert "\x1b" not in str(solution)
    for markup in (solution._repr_html_(), solution_html(solution, "Pattern")):
        assert "&lt;script&gt;" in markup
        assert "<script" not in markup


def test_only_html_loads_the_templates():
    program = (
        "import sys, ckp; instance = ckp.generate(); solution = ckp.solve(instance)\n"
        "ckp.check(instance, solution), str(solution); assert 'jinja2' not in sys.modules\n"
        "solution._repr_html_(); assert 'jinja2' in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
