import ckp
from ckp.planning import primal_search
from ckp.planning.part_search import PartSearch
from ckp.planning.state import SearchState
from ckp.widths.moves import WidthMoves
from ckp.widths.translate import job_problem


def test_a_search_rests_after_a_repacking_that_cannot_gain():
    """Seven items that fit in pairs need four rolls, and the leader has not proven that yet."""
    items = [ckp.JobItem(f"i{width}", width, 1) for width in range(35, 42)]
    problem = job_problem(ckp.Job([ckp.Stock("roll", 100, 1)], [], items))
    leader = PartSearch(WidthMoves(SearchState(problem)))
    leader.is_shared = True
    while leader.snapshot is None:
        leader.step()
    root = leader.snapshot.root
    root.bound = 3
    leader.snapshot = leader.snapshot._replace(bound=3, rooted=False, waiting=[root])
    follower = primal_search.PrimalSearch(leader, WidthMoves, 1, lambda: None)
    for _ in range(4):
        refusals = follower.moves.refusals
        assert follower.step() == (follower.moves.refusals == refusals)
    assert follower.moves.refusals
