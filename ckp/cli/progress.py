"""A live line on standard error while a plan is searched for."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from ckp.base.log import LOG
from ckp.planning.runner import Progress


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None]]:
    """Yield a `progress` callback whose line shows only on a terminal, and is then erased."""
    off = LOG.isEnabledFor(logging.INFO) or None  # the log would run into it
    with tqdm(desc="planning", bar_format="{desc}", disable=off, leave=False, miniters=0) as line:
        shown = None

        def show(progress: Progress) -> None:
            nonlocal shown
            # A better plan shows at once. Anything else waits for tqdm's next turn.
            line.set_description_str(_describe(progress), refresh=progress.cost != shown)
            shown = progress.cost
            line.update()

        yield show


def _describe(progress: Progress) -> str:
    cost, bound = progress.cost, progress.bound
    if cost is None:
        return f"{progress.seconds:.1f} s  no plan yet  bound {bound:,.2f}"
    gap = (cost - bound) / cost if cost else 0.0
    return (
        f"{progress.seconds:.1f} s  cost {cost:,.2f}  bound {bound:,.2f}  gap {gap:.2%}"
        "  (Ctrl-C keeps it)"
    )
