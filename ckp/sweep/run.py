"""`run_sweep`: every method on every instance, streamed into a folder."""

import sys
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from ckp.base import fields
from ckp.base.errors import DependencyError, InputError
from ckp.base.limits import MAX_WORKERS
from ckp.formats.files import PathLike, write_file
from ckp.sweep.ranges import PAPER_SETS

# The paper's three heuristics first, and the optimum last.
PAPER_ORDER = ("decomposition", "best-compartment", "z-best", "w-capacities", "exact")


def run_sweep(
    out: PathLike,
    *,
    sets: Iterable[str] | Mapping[str, Mapping[str, Any]] = tuple(PAPER_SETS),
    count: int = 20,
    seed: int = 0,
    methods: Iterable[str] = PAPER_ORDER,
    z: int | Iterable[int] = 2,
    w: int | Iterable[int] = 5,
    workers: int | None = None,
    scheduler: str | None = None,
    pictures: bool = True,
    progress: bool = False,
) -> list[dict[str, Any]]:
    """Solve `count` instances of each set by each method, and return the rows of summary.csv.

    `sets` lists the paper's sets, or maps names to the ranges that `generate` takes. The work
    runs on `workers` local processes (default: all cores), or on the Dask `scheduler`. A sweep
    that was stopped resumes when it is run again with the same settings and folder.
    """
    # Imported here, so that `import ckp` does not pay for processes and progress bars.
    from tqdm import tqdm

    from ckp.sweep.folder import SUMMARY, open_results
    from ckp.sweep.pictures import draw_pictures
    from ckp.sweep.settings import Settings
    from ckp.sweep.summary import summarise, summary_csv
    from ckp.sweep.workers import cores, on_cores, on_dask

    settings = Settings.checked(sets, count, seed, methods, z, w)
    if scheduler is not None and workers is not None:
        raise InputError("give workers or a scheduler, not both: a scheduler has its own workers")
    workers = cores() if workers is None else fields.count(workers, "workers", 1, MAX_WORKERS)
    folder = Path(out)
    with open_results(folder, settings) as results:
        chunks = settings.chunks(results.done)
        stream = (
            on_cores(chunks, workers)
            if scheduler is None
            else on_dask(chunks, fields.name(scheduler, "scheduler"), _notify)
        )
        bar = tqdm(
            total=settings.total,
            initial=results.done,
            unit=" instances",
            disable=not progress,
            mininterval=0.2 if sys.stderr.isatty() else 10,
        )
        with closing(stream), bar:
            for solved in stream:
                results.add(solved)
                bar.update(solved.instances)
    rows = summarise(settings, results.sums)
    write_file(folder / SUMMARY, summary_csv(rows))
    if pictures:
        try:
            draw_pictures(rows, folder)
        except DependencyError as error:
            _notify(f"no pictures were drawn. {error}")
    return rows


def _notify(message: str) -> None:
    print(f"ckp: {message}", file=sys.stderr)
