"""`run_sweep`: every method on every instance, streamed into a folder."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ckp.base import fields
from ckp.base.cores import cores
from ckp.base.errors import DependencyError, InputError
from ckp.base.limits import MAX_WORKERS
from ckp.formats.files import PathLike
from ckp.formats.outputs import require_outputs, write_output
from ckp.sweep.folder import (
    GROWING,
    PAIRS,
    RESULTS,
    SUMMARY,
    TABLE,
    claim_growing,
    claimed,
    replace_files,
)
from ckp.sweep.growth import with_stored
from ckp.sweep.latex import latex_table
from ckp.sweep.pictures import PICTURES, draw_pictures
from ckp.sweep.ranges import PAPER_SETS
from ckp.sweep.results import Results
from ckp.sweep.rows import table_csv
from ckp.sweep.settings import PAPER_COUNT, PAPER_ORDER, Chunk, SweepSettings
from ckp.sweep.standings import PAIR_COLUMNS
from ckp.sweep.summary import SweepSummary
from ckp.sweep.workers import Stream, on_cores, on_dask

Method = str | Callable[[Any], Any]


def run_sweep(
    out: PathLike,
    *,
    sets: Iterable[str] | Mapping[str, Mapping[str, Any]] = tuple(PAPER_SETS),
    count: int = PAPER_COUNT,
    seed: int = 0,
    methods: Method | Iterable[object] = PAPER_ORDER,
    z: int | Iterable[int] = 2,
    w: int | Iterable[int] = 5,
    time_limit: float | None = None,
    instances: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    pictures: bool = True,
    progress: bool = False,
    same_methods: bool = False,
) -> list[dict[str, Any]]:
    """Solve many instances by each method, and write the results to a folder.

    Args:
        out: The folder. A sweep that was stopped resumes there. One that is given more instances,
            sets or methods computes only what is new.
        sets: Names of sets of one geometry, or names with the ranges that `generate` takes.
        count: The instances of each set.
        seed: Seeds the instances.
        methods: Each is one of ckp's, or your own: a function from an instance to a `Solution` or
            its JSON, or "module:function".
        z, w: The parameter of z-best, and of w-capacities. Several values give a variant each.
        time_limit: In seconds, for each call. None is no limit for widths, and else 30.
        instances: A folder of JSON files to solve in the place of the sets.
        workers: The local processes. None is one a core.
        scheduler: The address of a Dask scheduler to run on in their place.
        pictures: Whether to draw the charts, which needs the `plot` extra.
        progress: Whether to show a bar on standard error.
        same_methods: Go on with a stored sweep although an own method, or something that it uses,
            has changed, since that changes none of its answers.

    Returns:
        The rows of summary.csv.

    Raises:
        InputError: An argument is wrong, or the folder is in use or holds another sweep.
        DependencyError: A scheduler needs the `dask` extra.
        OSError: A worker died, or the scheduler was lost. Run the sweep again to resume it.
    """
    given = sets, count, seed, methods, z, w, time_limit, instances, same_methods
    settings = SweepSettings.checked(*given)
    return sweep(Path(out), settings, workers, scheduler, pictures, progress).rows


def sweep(
    folder: Path,
    settings: SweepSettings,
    workers: int | None,
    scheduler: str | None,
    pictures: bool,
    progress: bool,
) -> SweepSummary:
    if scheduler is not None and workers is not None:
        raise InputError("give workers or a scheduler, not both: a scheduler has its own workers")
    workers = cores() if workers is None else fields.count(workers, "workers", 1, MAX_WORKERS)
    if workers > 1 or scheduler is not None or settings.seconds < math.inf:
        for method in settings.own_methods:
            method.pack()

    def complete(results: Results, chunks: Iterator[Chunk]) -> SweepSummary:
        if results.done == results.settings.total:
            return results.finish()
        require_outputs(
            folder / name for name in (SUMMARY, PAIRS, TABLE, *PICTURES * bool(pictures))
        )
        if scheduler is None:
            return _collect(on_cores(chunks, workers), results, progress)
        return _collect(
            on_dask(chunks, fields.name(scheduler, "scheduler"), _notify), results, progress
        )

    with claimed(folder, settings) as part:
        with closing(Results(folder, part)) as results:
            summary = complete(results, part.chunks(results.done))
        if part is not settings:
            claim_growing(folder, settings)
            with closing(Results(folder / GROWING, settings)) as results:
                chunks = with_stored(settings.chunks(results.done), part, folder / RESULTS)
                summary = complete(results, chunks)
            replace_files(folder, folder / GROWING)
        for name, content in _outputs(summary, pictures):
            if moved := write_output(folder / name, content):
                _notify(moved)
    for row in summary.overall:
        if row["failed"]:
            _notify(
                f"{row['method']} failed on {row['failed']:,} of {row['instances']:,} instances. "
                "The column 'error' of results.csv says why"
            )
    return summary


def _outputs(summary: SweepSummary, pictures: bool) -> Iterator[tuple[str, bytes]]:
    yield PAIRS, table_csv(summary.pairs, PAIR_COLUMNS)
    yield SUMMARY, table_csv(summary.rows, summary.rows[0])
    yield TABLE, latex_table(summary)
    if pictures:
        try:
            yield from draw_pictures(summary)
        except DependencyError as error:
            _notify(f"no pictures were drawn. {error}")


def _collect(stream: Stream, results: Results, progress: bool) -> SweepSummary:
    bar = tqdm(
        total=results.settings.total,
        initial=results.done,
        unit=" instances",
        disable=not progress,
        mininterval=0.2 if sys.stderr.isatty() else 10,
    )
    with closing(stream), bar:
        for solved in stream:
            results.add(solved)
            bar.update(solved.instances)
    return results.finish()


def _notify(message: str) -> None:
    print(f"ckp: {message}", file=sys.stderr)
