"""A worker's whole job: solve a chunk, and return finished rows with their sums."""

import itertools
import math
from operator import attrgetter
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ckp.base.answer import Answer
from ckp.base.collector import no_collection
from ckp.base.errors import InputError
from ckp.base.grid import Floats, Grid
from ckp.base.version import VERSION
from ckp.engine import Engine
from ckp.pricing import Pricer
from ckp.sweep.answers import Answers
from ckp.sweep.own.attempt import attempt
from ckp.sweep.own.method import OwnMethod
from ckp.sweep.own.runner import attempt_apart
from ckp.sweep.rows import result_rows
from ckp.sweep.settings import Chunk
from ckp.sweep.standings import Standings
from ckp.sweep.summary import add_up


class Solved(NamedTuple):
    name: str
    instances: int
    rows: bytes
    sums: Floats
    standings: Standings
    figures: dict[str, Floats]
    used: dict[str, set[str]]  # by each own method


def solve_chunk(chunk: Chunk) -> Solved:
    if chunk.version != VERSION:
        raise InputError(f"a worker has ckp {VERSION}, but the sweep has {chunk.version}")
    count = len(chunk.batch.indices)
    answers = chunk.stored or Answers.blank(count, len(chunk.variants))
    with no_collection():
        grids = chunk.batch.grids()
        answers.sizes[:] = [len(grid.values) for grid in grids]
        if isinstance(grids[0], Grid):
            _run_built_in(chunk, grids, answers)
        else:
            _run_placed(chunk, answers)
    used = _run_own(chunk, answers)
    if any(isinstance(variant.method, OwnMethod) for variant in chunk.variants):
        answers.drop_refuted_claims()
    rows, sums = result_rows(chunk, answers), add_up(chunk.variants, answers)
    return Solved(chunk.batch.name, count, rows, sums, Standings.of(answers), answers.figures, used)


def _run_built_in(chunk: Chunk, grids: list[Grid], answers: Answers) -> None:
    built_in = {
        c: (v.method, v.z, v.w) for c, v in enumerate(chunk.variants) if isinstance(v.method, str)
    }
    if not (calls := {c: call for c, call in built_in.items() if c not in chunk.skipped}):
        return
    # The first method on an instance finds cold caches, so the methods take turns at being first.
    size, indices = len(calls), chunk.batch.indices
    turns = (np.arange(indices.start, indices.stop)[:, None] + np.arange(size)) % size
    orders = [[list(calls.values())[place] for place in turn] for turn in turns[:size].tolist()]
    results, stopped, steps = _timed_calls(grids, orders, chunk.seconds)
    rows, columns = np.arange(len(indices)).repeat(size), np.array(list(calls))[turns].ravel()
    named = {"value": answers.values, "bound": answers.bounds, "optimal": answers.optimal}
    for name, figures in named.items():
        figures[rows, columns] = np.fromiter(map(attrgetter(name), results), figures.dtype)
    answers.timed_out[rows[stopped], columns[stopped]] = True
    # The methods share one preparation of the instance, and each is charged an equal part of it.
    steps = steps.reshape(len(indices), 1 + size)
    answers.seconds[rows, columns] = (steps[:, 1:] + steps[:, :1] / len(built_in)).ravel()


def _run_placed(chunk: Chunk, answers: Answers) -> None:
    for row, instance in enumerate(chunk.batch.instances()):
        for column, variant in enumerate(chunk.variants):
            if isinstance(variant.method, str) and column not in chunk.skipped:
                start, cell = perf_counter(), (row, column)
                pricer = Pricer(instance, variant.method, time_limit=chunk.seconds)
                found = pricer.price(instance._grid.values)
                answers.values[cell], answers.bounds[cell] = found.value, found.bound
                answers.optimal[cell], answers.seconds[cell] = found.optimal, perf_counter() - start
                answers.timed_out[cell] = found.stats["ended_by"] == "time limit"


def _timed_calls(
    grids: list[Grid], orders: list[list[tuple[str, int, int]]], seconds: float
) -> tuple[list[Answer], list[int], Floats]:
    """Return every answer, the places of those that ran out of time, and the time of each step.

    An instance's steps are its preparation and then the calls, in the order of its turn.
    """
    knapsack = Engine(grids[0]).knapsack
    results, stopped, times = [], [], [perf_counter()]
    for grid, order in zip(grids, itertools.cycle(orders)):
        engine = Engine(grid)
        problem = engine.problem
        engine.knapsack = knapsack.reuse(problem)
        load, search, clock = problem.load, engine.search, problem.clock
        times.append(perf_counter())
        for method, z, w in order:
            load(None, None, None, seconds)
            results.append(search(method, z, w))
            times.append(perf_counter())
            if clock.stopped:
                engine.raise_signal()
                stopped.append(len(results) - 1)
    return results, stopped, np.diff(np.fromiter(times, float))


def _run_own(chunk: Chunk, answers: Answers) -> dict[str, set[str]]:
    """Fill in the answers of the own methods, and return what each was seen to use."""
    own = {c: v.method for c, v in enumerate(chunk.variants) if isinstance(v.method, OwnMethod)}
    if not (own := {c: method for c, method in own.items() if c not in chunk.skipped}):
        return {}
    used = {method.label: set[str]() for method in own.values()}
    for row, instance in enumerate(chunk.batch.instances()):
        for column, method in own.items():
            if chunk.seconds == math.inf:
                result = attempt(method.function, instance, chunk.seconds)
            else:
                result = attempt_apart(chunk.sweep_id, method, instance, chunk.seconds)
            cell = row, column
            answers.values[cell], answers.bounds[cell] = result.value, result.bound
            answers.optimal[cell], answers.seconds[cell] = result.optimal, result.seconds
            answers.timed_out[cell] = result.seconds >= chunk.seconds
            if result.error:
                answers.errors[cell] = result.error
            for name, figure in result.figures:
                answers.figure(name)[cell] = figure
            used[method.label] |= result.used
    return used
