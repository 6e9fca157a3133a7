"""The file that `plan` and `check` start from: JSON, BPPLIB, or an order list with its stock."""

import argparse
import dataclasses
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ckp.base.errors import InputError
from ckp.cli.reading import add_reading, length, reading_options, show_preview
from ckp.formats.cutting_list.job import ListedJob, in_unit, read_order_list
from ckp.formats.cutting_list.materials import settle_materials
from ckp.formats.cutting_list.tables import list_tables
from ckp.formats.problems import read
from ckp.formats.tables.asking import Findings, read_asking
from ckp.formats.tables.reading import LISTED, Reading, reading_from
from ckp.model import Instance
from ckp.planning.job import Job

# Each flag's field, its type and its help.
Flags = Mapping[str, tuple[str, Callable[[str], Any], str]]

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_STOCK: Flags = {
    "--stock-width": ("width", length, "the stock's width, where there is no stock sheet"),
    "--stock-cost": ("cost", float, "the cost of one piece of stock (default: its width)"),
    "--trim": ("trim", length, "width lost at the two edges together (default: 0)"),
    "--available": ("available", int, "pieces of each type of stock (default: no limit)"),
    "--max-pieces": ("max_pieces", int, "most compartments plus free items in a pattern"),
}
_GROUP: Flags = {
    "--compartment-cost": ("cost", float, "the cost of each compartment (default: 0)"),
    "--min-width": ("min_width", length, "of a compartment, loss included (default: 0)"),
    "--max-width": ("max_width", length, "of a compartment, loss included (default: the stock's)"),
    "--loss": ("loss", length, "width that each compartment loses (default: 0)"),
    "--max-items": ("max_items", int, "most items in a compartment"),
}
_KERF: Flags = {"--kerf": ("kerf", length, "width that each cut takes (default: 0)")}
_JOB: Flags = {
    "--setup-cost": ("setup_cost", float, "the cost of each distinct pattern (default: 0)"),
    "--min-leftover": ("min_leftover", length, "a leftover so wide goes back to stock"),
    "--leftover-share": ("leftover_share", float, "of its cost that it is worth (default: 0.5)"),
}
ONLY_FOR_LISTS = (
    *(flag for flag in _STOCK if flag != "--max-pieces"),
    *_GROUP,
    "--pad",
    "--surplus",
    "--material-column",
)
_READING = (
    "--decimal",
    "--encoding",
    "--units",
    "--gauge",
    "--column",
    "--hidden-rows",
    "--struck-rows",
    "--coloured-rows",
    *LISTED,
)


def add_order_list(parser: argparse.ArgumentParser) -> None:
    for title, flags in (
        ("for any job", {**_KERF, **_JOB}),
        ("for an order list", {**_STOCK, **_GROUP}),
    ):
        group = parser.add_argument_group(title)
        for flag, (_, kind, meaning) in flags.items():
            group.add_argument(flag, type=kind, metavar="N", help=meaning)
    group.add_argument(
        "--pad", action="store_true", default=None, help="pad a compartment up to --min-width"
    )
    group.add_argument(
        "--surplus", type=int, metavar="N", help="extra pieces allowed of each item (default: 0)"
    )
    add_reading(parser)


def read_problem(path: str, args: argparse.Namespace) -> tuple[Instance | ListedJob, Findings]:
    if _is_list(path, args):
        return read_asking(partial(_listed, path, args), reading_from(reading_options(args)))
    _refuse(args, (*_STOCK, *_GROUP, "--pad", "--surplus", *_READING), "an order list")
    problem = read(path)
    if not isinstance(problem, Job):
        _refuse(args, (*_KERF, *_JOB), "a job")
        return problem, Findings()
    kerf = in_unit(_given(args, _KERF), "")
    stock = [dataclasses.replace(each, **kerf) for each in problem.stock]
    job = dataclasses.replace(problem, stock=stock, **in_unit(_given(args, _JOB), ""))
    return ListedJob(job), Findings()


def show_problem(path: str, args: argparse.Namespace) -> int:
    """Show how an order list and its stock sheet are read. The stock may still be missing."""
    if path.lower().endswith(".json"):
        raise InputError("--dry-run applies only to an order list")

    def read_as_far(reading: Reading) -> None:
        if args.stock_width is None and args.stock is None:
            settle_materials(*list_tables(path, None, reading, stocked=None), reading)
        else:
            _listed(path, args, reading)

    _, findings = read_asking(read_as_far, reading_from(reading_options(args)), preview=True)
    return show_preview(args, findings.preview())


def _is_list(path: str, args: argparse.Namespace) -> bool:
    sheet = getattr(args, "stock", None)
    if path.lower().endswith(".json"):
        if sheet is not None:
            raise InputError(
                f"{sheet}: a stock sheet goes with an order list. {path} has its stock"
            )
        return False
    return args.stock_width is not None or sheet is not None or path.lower().endswith(_TABLES)


def _listed(path: str, args: argparse.Namespace, reading: Reading) -> ListedJob:
    sheet = getattr(args, "stock", None)
    if sheet is not None and args.stock_width is not None:
        raise InputError("give a stock sheet or --stock-width, not both")
    rules = _given(args, _GROUP) | ({"pad": True} if args.pad else {})
    listed = read_order_list(
        path,
        _given(args, {**_STOCK, **_KERF}),
        stock_sheet=sheet,
        rules=rules,
        surplus=args.surplus or 0,
        reading=reading,
    )
    if rules and not listed.job.groups:
        reading.note("no order has a group, so the flags for compartments change nothing")
    changes = in_unit(_given(args, _JOB), listed.unit)
    return listed._replace(job=dataclasses.replace(listed.job, **changes)) if changes else listed


def _value(args: argparse.Namespace, flag: str) -> Any:
    return getattr(args, flag[2:].replace("-", "_"))


def _given(args: argparse.Namespace, flags: Flags) -> dict[str, Any]:
    values = {field: _value(args, flag) for flag, (field, _, _) in flags.items()}
    return {field: value for field, value in values.items() if value is not None}


def _refuse(args: argparse.Namespace, flags: tuple[str, ...], what: str) -> None:
    for flag in flags:
        if _value(args, flag) is not None:
            raise InputError(f"{flag} applies only to {what}, with its stock")
