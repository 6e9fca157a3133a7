"""General solvers on two integer models of one knapsack.

Each solver runs in a process of its own, because OR-Tools and highspy may not load together.
Only the solve is timed, on one thread and to a gap of zero.
"""

import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field

import numpy as np

MOST_PATTERNS = 100_000


@dataclass
class Model:
    """Maximise over whole variables from 0 to `upper`. A row is (low, high, {variable: factor})."""

    objective: list = field(default_factory=list)
    upper: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    counts: list = field(default_factory=list)  # for each item, {variable: how many it holds}
    most: list = field(default_factory=list)  # of each item that the knapsack can hold
    groups: dict = field(default_factory=dict)  # of the variables that stand for compartments

    def variable(self, value, upper):
        self.objective.append(value)
        self.upper.append(upper)
        return len(self.upper) - 1


def build(grid, add_group):
    """The part that the models share. `add_group` returns the widths and pieces that it adds."""
    model = Model(counts=[{} for _ in grid.items])
    widths, pieces = {}, {}
    members = {group: [] for group in range(-1, len(grid.groups))}
    for i, (width, limit, group) in enumerate(grid.items.tolist()):
        model.most.append(cap := min(limit, grid.capacity // width))
        if cap:
            members[group].append((i, width, cap, float(grid.values[i])))
    for i, width, cap, value in members.pop(-1):
        x = model.variable(value, cap)
        widths[x], pieces[x], model.counts[i][x] = width, 1, 1
    for group, items in members.items():
        rules = (*grid.groups[group].tolist(), float(grid.costs[group]), grid.capacity, group)
        if items and not add_group(model, items, rules, widths, pieces):
            return None
    model.rows.append((-math.inf, grid.capacity, widths))
    if grid.max_pieces < grid.capacity:
        model.rows.append((-math.inf, grid.max_pieces, pieces))
    for (_, limit, group), held in zip(grid.items.tolist(), model.counts, strict=True):
        if group >= 0 and held and limit < grid.capacity:
            model.rows.append((-math.inf, limit, held))
    return model


def add_slots(model, items, rules, widths, pieces):
    loss, low, high, pad, max_items, cost, capacity, group = rules
    narrowest = max(low, loss + min(width for _, width, _, _ in items))
    previous = None
    for _ in range(min(capacity // narrowest, sum(cap for _, _, cap, _ in items))):
        on = model.variable(-cost, 1)
        model.groups[on] = group
        width, held = {on: loss}, {}
        for i, size, cap, value in items:
            x = model.variable(value, min(cap, max(high - loss, 0) // size))
            width[x], held[x], model.counts[i][x] = size, 1, 1
        if pad:
            width[model.variable(0, low)] = 1
        model.rows.append((-math.inf, 0, width | {on: loss - high}))
        model.rows.append((0, math.inf, width | {on: loss - low}))
        if max_items < capacity:
            model.rows.append((-math.inf, 0, held | {on: -max_items}))
        if previous:
            model.rows.append((0, math.inf, previous | {x: -n for x, n in width.items()}))
        previous = width
        widths |= width
        pieces[on] = 1
    return True


def add_patterns(model, items, rules, widths, pieces):
    loss, low, high, pad, max_items, cost, capacity, group = rules
    partial = [(loss, 0, -cost, ())]
    for i, size, cap, value in items:
        partial += [
            (width + n * size, count + n, total + n * value, (*held, (i, n)))
            for width, count, total, held in partial
            for n in range(1, min(cap, (high - width) // size, max_items - count) + 1)
        ]
        if len(partial) + len(model.upper) > MOST_PATTERNS:
            return False
    for width, _, value, held in partial[1:]:
        if (pad or width >= low) and low <= high:
            x = model.variable(value, capacity // max(width, low))
            widths[x], pieces[x], model.groups[x] = max(width, low), 1, group
            for i, n in held:
                model.counts[i][x] = n
    return True


MODELS = {"slots": add_slots, "patterns": add_patterns}


def highs(model, seconds):
    import highspy

    solver = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": seconds}
    for option in options.items():
        solver.setOptionValue(*option)
    count = len(model.upper)
    each = np.arange(count, dtype=np.int32)
    solver.addVars(count, np.zeros(count), np.array(model.upper, float))
    solver.changeColsCost(count, each, -np.array(model.objective, float))
    solver.changeColsIntegrality(count, each, np.ones(count, np.uint8))
    for low, high, row in model.rows:
        solver.addRow(low, high, len(row), np.array(list(row), np.int32), np.array([*row.values()]))
    start = time.perf_counter()
    solver.run()
    spent = time.perf_counter() - start
    solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return spent, solver.getSolution().col_value if solved or not count else None


def scip(model, seconds):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParam("limits/time", seconds)
    pairs = zip(model.objective, model.upper, strict=True)
    x = [solver.addVar(vtype="I", ub=upper, obj=-value) for value, upper in pairs]
    for low, high, row in model.rows:
        if row:
            total = pyscipopt.quicksum(n * x[j] for j, n in row.items())
            solver.addCons(total <= high if low == -math.inf else total >= low)
    start = time.perf_counter()
    solver.optimize()
    spent = time.perf_counter() - start
    return spent, [solver.getVal(v) for v in x] if solver.getStatus() == "optimal" else None


def cp_sat(model, seconds):
    from ortools.sat.python import cp_model

    built = cp_model.CpModel()
    x = [built.new_int_var(0, upper, "") for upper in model.upper]
    for low, high, row in model.rows:
        total = cp_model.LinearExpr.weighted_sum([x[j] for j in row], list(row.values()))
        built.add(total <= high if low == -math.inf else total >= low)
    built.maximize(cp_model.LinearExpr.weighted_sum(x, [round(v * 1e6) for v in model.objective]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = seconds
    solved = solver.solve(built) == cp_model.OPTIMAL
    return solver.wall_time, [solver.value(v) for v in x] if solved else None


SOLVERS = {"CP-SAT": cp_sat, "SCIP": scip, "HiGHS": highs}


def value_of(model, point):
    return math.fsum(v * round(x) for v, x in zip(model.objective, point, strict=True))


class Peers:
    """The three solvers, each waiting in its own process."""

    def __init__(self):
        context = multiprocessing.get_context("spawn")
        self.pools = {name: ProcessPoolExecutor(1, context) for name in SOLVERS}
        self.wins = {(solver, model): 0 for model in ("patterns", "slots") for solver in SOLVERS}

    def close(self):
        for pool in self.pools.values():
            pool.shutdown()

    def solve(self, solver, model, seconds):
        """The solve time, and the optimal point or None."""
        return self.pools[solver].submit(SOLVERS[solver], model, seconds).result()

    def fastest(self, grid, seconds):
        """The least time of the six pairs, the optimum, and the pair.

        A pair is stopped once it is slower than the best so far. If none ends within `seconds`,
        that limit counts as their time, which favours them.
        """
        models = {name: build(grid, add_group) for name, add_group in MODELS.items()}
        best = (seconds, None, None)
        for solver, name in sorted(self.wins, key=self.wins.get, reverse=True):
            if models[name]:
                spent, point = self.solve(solver, models[name], 1.2 * best[0])
                if point is not None and spent < best[0]:
                    best = (spent, value_of(models[name], point), (solver, name))
        if best[2]:
            self.wins[best[2]] += 1
        return best
