import math
import random

import numpy as np

import ckp
from ckp.planning.heuristics import blocks
from ckp.planning.state import SearchState
from ckp.widths.moves import WidthMoves
from ckp.widths.translate import job_problem
from tests.reference import cases


def test_blocks_keep_groups_whole_and_make_a_plan_near_the_bound(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_ROWS", 70)
    case = cases("jobs")[-1]
    job = ckp.Job.from_dict(case["job"])
    problem = job_problem(job)
    parts = [rows.tolist() for rows in blocks.blocks(problem, np.arange(problem.size))]
    assert len(parts) > 2 and sorted(sum(parts, [])) == list(range(problem.size))  # noqa: RUF017
    for group in job.groups:
        assert sum(any(job.items[row].group == group.name for row in rows) for rows in parts) == 1

    search = WidthMoves(SearchState(problem))
    dive = blocks.BlockDive(search.lp, search.estimate, random.Random(0))
    while dive.waiting:
        assert search.state.cost == math.inf
        dive.step()
    assert search.state.cost < 1.01 * case["expected"]["lp_bound"]
