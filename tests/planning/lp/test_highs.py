import math

import highspy
import numpy as np

import ckp
from ckp.planning.lp.highs import Matrix, release_scheduler
from ckp.planning.moves import integer
from ckp.planning.state import SearchState
from ckp.planning.translate import job_problem
from ckp.solution import Piece

# The counting bound is 2 and the optimum 3, so the proof needs an LP.
JOB = ckp.Job([ckp.Stock("roll", 100, 1)], items=[ckp.JobItem("a", 51, 3), ckp.JobItem("b", 9, 2)])


def own_run(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run()


def test_a_caller_may_use_highs_with_other_threads_before_and_after():
    statuses = []
    try:
        release_scheduler()
        statuses.append(own_run(2))
        assert ckp.plan(JOB).optimal
        statuses.append(own_run(3))
    finally:
        release_scheduler()
    assert statuses == [highspy.HighsStatus.kOk] * 2


def test_only_a_verdict_without_presolve_is_a_proof(monkeypatch):
    problem, presolves = job_problem(JOB), []
    run = integer.run_integer

    def spy(highs, tick):
        presolves.append(highs.getOptions().presolve)
        run(highs, tick)

    monkeypatch.setattr(integer, "run_integer", spy)
    columns = [problem.column(0, [Piece(-1, 1, (pair,))]) for pair in [(0, 1), (1, 2)]]
    arguments = SearchState(problem), columns, Matrix.of(columns), problem.ranges
    verdicts = [
        integer.solve_integer(*arguments, ceiling=ceiling, seconds=math.inf, prove=prove)
        for ceiling, prove in [(3, False), (3, True), (4, True)]
    ]
    assert presolves == ["on", "off", "off"]
    assert verdicts[:2] == [(None, False), (None, True)]
    assert verdicts[2].final and np.isclose(problem.cost(verdicts[2].plan), 4)
