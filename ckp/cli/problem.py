"""The file that `plan` and `check` start from: JSON, BPPLIB, or an order list with its flags."""

import argparse
import dataclasses
from typing import Any

from ckp.base.errors import InputError
from ckp.cli.common import note
from ckp.cli.reading import add_reading
from ckp.formats.order_list import read_order_list
from ckp.formats.problems import read
from ckp.formats.tables import Reading
from ckp.model import Group, Instance
from ckp.planning.job import Job, Stock

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
# Each flag's field, its type and its help.
_STOCK = {
    "--stock-width": ("width", float, "the stock's width, which an order list needs"),
    "--stock-cost": ("cost", float, "the cost of one piece of stock (default: its width)"),
    "--trim": ("trim", float, "width lost at the two edges together (default: 0)"),
    "--available": ("available", int, "pieces of stock (default: no limit)"),
    "--max-pieces": ("max_pieces", int, "most compartments plus free items in a pattern"),
}
_GROUP = {
    "--compartment-cost": ("cost", float, "the cost of each compartment (default: 0)"),
    "--min-width": ("min_width", float, "of a compartment, loss included (default: 0)"),
    "--max-width": ("max_width", float, "of a compartment, loss included (default: the stock's)"),
    "--loss": ("loss", float, "width that each compartment loses (default: 0)"),
    "--max-items": ("max_items", int, "most items in a compartment"),
}
_JOB = ("setup_cost", "min_leftover", "leftover_share")
_OTHERS = ("--pad", "--surplus", "--decimal", "--encoding")


def add_order_list(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("for an order list")
    for flag, (_, kind, meaning) in (_STOCK | _GROUP).items():
        flags.add_argument(flag, type=kind, metavar="N", help=meaning)
    flags.add_argument(
        "--pad", action="store_true", default=None, help="pad a compartment up to --min-width"
    )
    flags.add_argument(
        "--surplus", type=int, metavar="N", help="extra pieces allowed of each item (default: 0)"
    )
    for flag in ("kerf", *_JOB):
        parser.add_argument(f"--{flag.replace('_', '-')}", type=float, metavar="N")
    add_reading(parser)


def read_problem(path: str, args: argparse.Namespace) -> Instance | Job:
    args.unit = None
    job = _read(path, args)
    if not isinstance(job, Job):
        return job
    changes = {key: value for key in _JOB if (value := getattr(args, key)) is not None}
    if args.kerf is not None:
        changes["stock"] = [dataclasses.replace(each, kerf=args.kerf) for each in job.stock]
    return dataclasses.replace(job, **changes)


def _read(path: str, args: argparse.Namespace) -> Instance | Job:
    def value(flag: str) -> Any:
        return getattr(args, flag[2:].replace("-", "_"))

    def given(flags: dict[str, Any]) -> dict[str, Any]:
        return {flags[flag][0]: value(flag) for flag in flags if value(flag) is not None}

    if args.stock_width is None or path.lower().endswith(".json"):
        if path.lower().endswith(_TABLES):
            raise InputError(f"{path}: an order list needs its stock. Give --stock-width")
        for flag in (*_STOCK, *_GROUP, *_OTHERS):
            if value(flag) is not None:
                raise InputError(f"{flag} applies only to an order list, with --stock-width")
        return read(path)
    job = read_order_list(
        path,
        Stock("stock", **given(_STOCK)),
        rules=Group("every group", pad=bool(args.pad), **given(_GROUP)),
        surplus=args.surplus or 0,
        reading=Reading(args.decimal, args.encoding, note),
    )
    if (given(_GROUP) or args.pad) and not job.groups:
        note("no order has a group, so the flags for compartments change nothing")
    return job
