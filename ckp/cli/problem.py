"""The file that `plan` and `check` start from: JSON, BPPLIB, or an order list with its stock."""

import argparse
import dataclasses
from collections.abc import Iterable
from functools import partial
from typing import Any

from ckp.base.errors import InputError
from ckp.cli.reading import add_reading, length, reading_options, show_preview
from ckp.formats.cutting_list.job import ListedJob, in_unit
from ckp.formats.cutting_list.settings import (
    GROUP,
    ITEM,
    JOB,
    KERF,
    STOCK,
    given_fields,
    read_list,
    read_list_so_far,
)
from ckp.formats.problems import read
from ckp.formats.tables.asking import read_asking
from ckp.formats.tables.options import LISTED, read_options
from ckp.formats.tables.preview import Preview
from ckp.formats.tables.reading import ReadLog
from ckp.formats.tables.values.lengths import Length
from ckp.model import Instance
from ckp.widths.job import Job

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_OF_LISTS = {**STOCK, **GROUP, **ITEM}
ONLY_FOR_LISTS = (*(name for name in _OF_LISTS if name != "max_pieces"), "material_column")
_READING = (
    *("decimal", "encoding", "units", "gauge", "column"),
    *("hidden_rows", "struck_rows", "coloured_rows"),
    *(flag[2:].replace("-", "_") for flag in LISTED),
)


def add_order_list(parser: argparse.ArgumentParser) -> None:
    for title, settings in (("for any job", {**KERF, **JOB}), ("for an order list", _OF_LISTS)):
        group = parser.add_argument_group(title)
        for name, (_, kind, meaning, default) in settings.items():
            how: dict[str, Any] = {"type": length if kind is Length else kind, "metavar": "N"}
            if kind is bool:
                how = {"action": "store_true", "default": None}
            meaning += f" (default: {default})" * bool(default)
            group.add_argument(_flag(name), help=meaning, **how)
    add_reading(parser)


def read_problem(path: str, args: argparse.Namespace) -> tuple[Instance | ListedJob, ReadLog]:
    if _is_list(path, args):
        listed = partial(read_list, path, args.stock, vars(args))
        return read_asking(listed, read_options(reading_options(args)))
    refuse(args, (*_OF_LISTS, *_READING), "an order list, with its stock")
    problem = read(path)
    if not isinstance(problem, Job):
        refuse(args, (*KERF, *JOB), "a job, with its stock")
        return problem, ReadLog()
    kerf, changes = (in_unit(given_fields(vars(args), each), "") for each in (KERF, JOB))
    stock = [dataclasses.replace(each, **kerf) for each in problem.stock]
    return ListedJob(dataclasses.replace(problem, stock=stock, **changes)), ReadLog()


def show_problem(path: str, args: argparse.Namespace) -> int:
    """Show how an order list and its stock sheet are read."""
    if path.lower().endswith(".json"):
        raise InputError("--dry-run applies only to an order list")
    so_far = partial(read_list_so_far, path, args.stock, vars(args))
    _, log = read_asking(so_far, read_options(reading_options(args)), preview=True)
    return show_preview(args, Preview(log))


def refuse(args: argparse.Namespace, names: Iterable[str], what: str) -> None:
    for name in names:
        if getattr(args, name) is not None:
            raise InputError(f"{_flag(name)} applies only to {what}")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _is_list(path: str, args: argparse.Namespace) -> bool:
    sheet = args.stock
    if path.lower().endswith(".json"):
        if sheet is not None:
            raise InputError(
                f"{sheet}: a stock sheet goes with an order list. {path} has its stock"
            )
        return False
    return args.stock_width is not None or sheet is not None or path.lower().endswith(_TABLES)
