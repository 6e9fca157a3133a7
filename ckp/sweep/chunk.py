"""A worker's whole job: draw a chunk, solve it, and return finished rows and their sums."""

import itertools
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ckp.base.errors import InputError
from ckp.base.grid import Floats
from ckp.base.version import VERSION
from ckp.engine import Engine
from ckp.sweep.generator import draw_grids
from ckp.sweep.settings import Chunk
from ckp.sweep.summary import add_up

HEADER = b"set,index,method,value,bound,optimal,seconds\n"


class Solved(NamedTuple):
    name: str
    instances: int
    rows: bytes
    sums: Floats


def solve_chunk(chunk: Chunk) -> Solved:
    if chunk.version != VERSION:
        raise InputError(f"a worker has ckp {VERSION}, but the sweep has {chunk.version}")
    calls = [(variant.method, variant.z, variant.w) for variant in chunk.variants]
    # The first method on an instance finds cold caches, so the methods take turns at being first.
    size = len(calls)
    turns = [calls[first:] + calls[:first] for first in range(size)]
    answers, times = [], []
    grids = list(draw_grids(chunk.ranges, chunk.name, chunk.seed, chunk.indices))
    times.append(perf_counter())
    for turn, grid in zip(itertools.cycle(turns), grids):
        run = Engine(grid).run
        times.append(perf_counter())
        for method, z, w in turn:
            answers.append(run(method, z, w))
            times.append(perf_counter())

    row = np.arange(len(grids))[:, None]
    order = (row * size + (np.arange(size) - row) % size).ravel()
    answers = [answers[place] for place in order.tolist()]
    # The methods share one preparation of the instance, and each is charged an equal part of it.
    steps = np.diff(times).reshape(len(grids), -1)
    seconds = (steps[:, 1:] + steps[:, :1] / size).ravel()[order].reshape(-1, size)
    values = np.array([answer[0] for answer in answers]).reshape(seconds.shape)
    starts = (f"{chunk.name},{i},{v.label}" for i in chunk.indices for v in chunk.variants)
    rows = [
        # Drawn values have six decimals, so more would only be rounding noise.
        f"{start},{value:.6f},{bound:.6f},{optimal},{time:.2e}\n"
        for start, (value, _, bound, optimal, _), time in zip(
            starts, answers, seconds.ravel().tolist(), strict=True
        )
    ]
    sums = add_up(chunk.variants, values, seconds)
    return Solved(chunk.name, len(grids), "".join(rows).encode(), sums)
