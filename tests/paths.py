"""The ways through the exact method, which a user's call picks among by itself."""

import ckp
from ckp.engine import Engine

PATHS = {
    "automatic": {},
    "vector funnel": {"only": "funnel"},
    "portable funnel": {"only": "funnel", "vector": False},
    "vector tables": {"only": "tables"},
    "portable tables": {"only": "tables", "vector": False},
    "core": {"only": "core"},
    "no tables": {"only": "branch"},
    "linear program": {"only": "listed"},
}


def solve_by(path, instance):
    return ckp.Solution(instance, Engine(instance._grid, **PATHS[path]).run("exact"))
