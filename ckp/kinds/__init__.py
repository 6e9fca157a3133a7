"""The kinds of problem. Each is one object that reads, solves, checks, shows and exports it.

To add one, write a module here whose `KIND` is a `ProblemKind`, and name it in the table.
"""

import importlib
from collections.abc import Iterator
from functools import cache

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.kinds.kind import AnyKind

# The simplest first, since a module is loaded only if those before it do not serve.
_TABLE = ("knapsack", "sheet", "container", "cutting", "sheet_cutting", "loading", "slitting")


def kinds() -> Iterator[AnyKind]:
    return map(_loaded, _TABLE)


def kind_of(model: object) -> AnyKind:
    for kind in kinds():
        if kind.model and isinstance(model, kind.model):
            return kind
    raise InputError(f"the problem must be a ckp.Instance or a ckp.Job, not {shown(model)}")


@cache
def _loaded(name: str) -> AnyKind:
    kind: AnyKind = importlib.import_module(f"{__name__}.{name}").KIND
    return kind
