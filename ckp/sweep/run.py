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
from ckp.model import Instance
from ckp.sweep.folder import PAIRS, SUMMARY, Results, open_results
from ckp.sweep.pictures import PICTURES, draw_pictures
from ckp.sweep.ranges import PAPER_SETS
from ckp.sweep.rows import table_csv
from ckp.sweep.settings import PAPER_COUNT, PAPER_ORDER, SweepSettings
from ckp.sweep.summary import SweepSummary
from ckp.sweep.workers import Stream, on_cores, on_dask

Method = str | Callable[[Instance], Any]


def run_sweep(
    out: PathLike,
    *,
    sets: Iterable[str] | Mapping[str, Mapping[str, Any]] = tuple(PAPER_SETS),
    count: int = PAPER_COUNT,
    seed: int = 0,
    methods: Method | Iterable[Method] = PAPER_ORDER,
    z: int | Iterable[int] = 2,
    w: int | Iterable[int] = 5,
    time_limit: float | None = None,
    instances: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    pictures: bool = True,
    progress: bool = False,
) -> list[dict[str, Any]]:
    """Solve `count` instances of each set by each method, and return the rows of summary.csv.

    `sets` lists the paper's sets, or maps names to the ranges that `generate` takes. `instances`
    names a folder of JSON files to solve instead. A method is one of ckp's, or your own: a
    function from an instance to a `Solution` or its JSON, or "module:function". `time_limit`
    holds for each call.

    The work runs on `workers` local processes (default: all cores), or on the Dask `scheduler`. A
    sweep that was stopped resumes when it is run again with the same settings and folder.
    """
    settings = SweepSettings.checked(sets, count, seed, methods, z, w, time_limit, instances)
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
    with open_results(folder, settings) as results:
        if results.done < settings.total:
            require_outputs(folder / name for name in (SUMMARY, PAIRS, *PICTURES * bool(pictures)))
        chunks = settings.chunks(results.done)
        if scheduler is None:
            stream = on_cores(chunks, workers)
        else:
            stream = on_dask(chunks, fields.name(scheduler, "scheduler"), _notify)
        _collect(stream, results, settings.total, progress)
        summary = results.finish()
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
    yield PAIRS, table_csv(summary.pairs, ("method", "against", "wins", "ties", "losses"))
    yield SUMMARY, table_csv(summary.rows, summary.rows[0])
    if pictures:
        try:
            yield from draw_pictures(summary)
        except DependencyError as error:
            _notify(f"no pictures were drawn. {error}")


def _collect(stream: Stream, results: Results, total: int, progress: bool) -> None:
    bar = tqdm(
        total=total,
        initial=results.done,
        unit=" instances",
        disable=not progress,
        mininterval=0.2 if sys.stderr.isatty() else 10,
    )
    with closing(stream), bar:
        for solved in stream:
            results.add(solved)
            bar.update(solved.instances)


def _notify(message: str) -> None:
    print(f"ckp: {message}", file=sys.stderr)
