"""The ways through the exact method, which a user's call picks among by itself."""

import math

import ckp
from ckp.engine import Engine

PATHS = {
    "automatic": {},
    "vector tables": {"patience": 0},
    "portable tables": {"patience": 0, "vector": False},
    "no tables": {"patience": math.inf},
}


def solve_by(path, instance):
    return ckp.Solution(instance, Engine(instance._grid, **PATHS[path]).run("exact"))
