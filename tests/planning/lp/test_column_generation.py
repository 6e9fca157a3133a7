import pytest

import ckp
from ckp.planning.lp import master
from ckp.planning.lp.column_generation import StoppingRule
from ckp.planning.lp.subproblem import Subproblem
from ckp.planning.state import SearchState
from ckp.widths.moves import WidthMoves
from ckp.widths.translate import job_problem
from tests.reference import cases

JOB = ckp.Job.from_dict(cases("jobs")[1]["job"])


def relaxed(*goals):
    problem = job_problem(JOB)
    search = WidthMoves(SearchState(problem))
    whole, results = Subproblem(problem.ranges), []
    for goal in goals:
        centre = results[-1].duals if results else search.estimate
        results.append(search.lp.relax(whole, centre, goal))
    return results, len(search.lp.master.columns)


def test_dropping_idle_columns_leaves_the_optimum_as_it_is(monkeypatch):
    (full,), many = relaxed(StoppingRule(rounded=False))
    monkeypatch.setattr(master, "COLUMNS_HELD", 0)
    monkeypatch.setattr(master, "COLUMNS_HELD_A_ROW", 1)
    (lean,), few = relaxed(StoppingRule(rounded=False))
    assert few < many
    assert lean.bound == pytest.approx(full.value) == lean.value


def test_a_paused_lp_has_a_true_bound_and_goes_on_to_the_optimum():
    (paused, ended), _ = relaxed(StoppingRule(work=0), StoppingRule(rounded=False))
    assert paused.paused and not ended.paused
    assert 0 < paused.bound < ended.bound == pytest.approx(ended.value)
    assert ended.value >= cases("jobs")[1]["expected"]["lp_bound"] * (1 - 1e-9)
