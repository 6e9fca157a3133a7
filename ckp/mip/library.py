"""Loading HiGHS, and its pool of threads."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from ckp.base.errors import DependencyError


def library() -> ModuleType:
    try:
        import highspy
    except ImportError as error:
        advice = "Install it with: pip install highspy"
        if "ortools" in sys.modules:
            advice = (
                "OR-Tools is loaded in this process, and its own copy of HiGHS clashes with "
                "highspy's. Make plans in a process that does not import OR-Tools"
            )
        raise DependencyError(
            f"plans need highspy, which failed to load ({error}). {advice}"
        ) from error
    return highspy


def release_pool() -> None:
    """Drop this thread's pool of HiGHS workers, which the next run makes anew."""
    # Another thread may be half way through importing it.
    if highs := getattr(sys.modules.get("highspy"), "Highs", None):
        highs.resetGlobalScheduler(False)


@contextmanager
def own_pool() -> Iterator[None]:
    """Give this thread a pool of its own in HiGHS, which each of our threads needs to run it."""
    release_pool()
    try:
        yield
    finally:
        release_pool()
