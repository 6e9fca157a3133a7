"""PackingSolver on a knapsack or a job, in a Python of its own that has it installed.

It reads a benchmark's row from standard input, and prints the value, the seconds and the verdict.
The value is null if it has no complete plan. The argument `tree` forces its tree search.
"""

import json
import sys
import time

from packingsolver import box, rectangleguillotine


def add_sheets(builder, row, sheets):
    for length, width, *cost in row["sheets"]:
        builder.add_bin_type(length, width, cost=cost[0] if cost else None, copies=sheets)
    for length, width, value, copies in row["items"]:
        profit = value if row["objective"] == "knapsack" else None
        builder.add_item_type(length, width, profit=profit, copies=copies)
    first = {"length": "H", "width": "V", "any": "A"}[row["first_cut"]]
    stages = f"{row['stages']}N{first}" if row["stages"] else "U"
    builder.set_predefined(stages + "OR"[row["rotation"]])


def add_boxes(builder, row, vehicles):
    turn, weights = box.Rotation, row.get("weights", [0] * len(row["items"]))
    # For each side that may point up, its two quarter turns.
    turns = (turn.ZYX, turn.YZX), (turn.XZY, turn.ZXY), (turn.XYZ, turn.YXZ)
    for *sides, cost, most in row.get("vehicles") or [[*row["container"], None, None]]:
        builder.add_bin_type(*sides, cost=cost, maximum_weight=most, copies=vehicles)
    builder.set_static_stability(False)
    for (*sides, value, copies, up), weight in zip(row["items"], weights, strict=True):
        own = [each for pair, may in zip(turns, up, strict=True) if may for each in pair]
        figures = {"weight": weight} if "weights" in row else {"profit": value}
        builder.add_item_type(*sides, rotations=own, copies=copies, **figures)


def solve(row, seconds, tree):
    peer, goal = rectangleguillotine if "sheets" in row else box, row["objective"]
    builder = peer.InstanceBuilder()
    goals = {"knapsack": peer.Objective.Knapsack, "cost": peer.Objective.VariableSizedBinPacking}
    builder.set_objective(goals.get(goal, peer.Objective.BinPacking))
    bins = 1 if goal == "knapsack" else sum(item[4 if peer is box else 3] for item in row["items"])
    if peer is box:
        add_boxes(builder, row, bins)
    else:
        add_sheets(builder, row, bins)
    options = peer.OptimizeParameters()
    options.time_limit, options.verbosity_level = seconds, 0
    if tree:
        options.use_tree_search = True
    start = time.perf_counter()
    found = peer.optimize(builder.build(), options)
    seconds, best = time.perf_counter() - start, found.solution
    value = {"knapsack": best.profit, "cost": best.cost}.get(goal, best.number_of_bins)()
    is_whole = goal == "knapsack" or best.full()
    return round(value) if is_whole else None, seconds, found.is_proven_optimal()


if __name__ == "__main__":
    print(json.dumps(solve(json.load(sys.stdin), float(sys.argv[1]), "tree" in sys.argv)))
