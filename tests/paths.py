"""The ways through the exact method, which a user's call picks among by itself."""

import ckp
from ckp.engine import Engine

PATHS = {
    "automatic": {},
    "vector tables": {"only": "funnel"},
    "portable tables": {"only": "funnel", "vector": False},
    "core": {"only": "core"},
    "no tables": {"only": "branch"},
    "linear program": {"only": "listed"},
}


def solve_by(path, instance):
    return ckp.Solution(instance, Engine(instance._grid, **PATHS[path]).run("exact"))
