"""The file that `plan` and `check` start from: JSON, BPPLIB, or an order list with its stock."""

import argparse
from collections.abc import Iterable
from typing import Any

from ckp.base.errors import InputError
from ckp.cli.flags import add_flags
from ckp.cli.reading import READING, length, reading_options, show_preview
from ckp.formats.cutting_list.settings import GROUP, ITEM, JOB, KERF, STOCK
from ckp.formats.sheets.workbook import TABLE_ENDINGS
from ckp.formats.tables.options import FOR_LISTS
from ckp.formats.tables.values.lengths import Length
from ckp.kinds import cutting, kind_of
from ckp.kinds.calls import read
from ckp.kinds.kind import AnyKind, PlanKind
from ckp.report.flags import argument_of, flag_of

_OF_LISTS = {**STOCK, **GROUP, **ITEM}
ONLY_FOR_LISTS = *(name for name in _OF_LISTS if name != "max_pieces"), *map(argument_of, FOR_LISTS)
_READING = [flag[2:].replace("-", "_") for flag in READING if flag != "--strict"]


def add_order_list(parser: argparse.ArgumentParser) -> None:
    for title, settings in (("for any job", {**KERF, **JOB}), ("for an order list", _OF_LISTS)):
        group = parser.add_argument_group(title)
        for name, (_, kind, meaning, default) in settings.items():
            how: dict[str, Any] = {"type": length if kind is Length else kind, "metavar": "N"}
            if kind is bool:
                how = {"action": "store_true", "default": None}
            meaning += f" (default: {default})" * bool(default)
            group.add_argument(flag_of(name), help=meaning, **how)
    add_flags(parser.add_argument_group("reading the tables"), READING)


def read_problem(path: str, args: argparse.Namespace) -> tuple[AnyKind, Any]:
    """Return the kind of the problem that the files and the flags give, and the problem."""
    if _is_list(path, args):
        files = path, args.stock
        return cutting.KIND, cutting.KIND.read(files, vars(args), reading_options(args))
    refuse(args, (*_OF_LISTS, *_READING), "an order list, with its stock")
    kind = kind_of(model := read(path))
    if not isinstance(kind, PlanKind):
        refuse(args, (*KERF, *JOB), "a job, with its stock")
    return kind, kind.from_model(model, vars(args))


def show_problem(path: str, args: argparse.Namespace) -> int:
    if path.lower().endswith(".json"):
        raise InputError("--dry-run applies only to an order list")
    log = cutting.KIND.preview((path, args.stock), vars(args), reading_options(args))
    return show_preview(args, log)


def refuse(args: argparse.Namespace, names: Iterable[str], what: str) -> None:
    for name in names:
        if getattr(args, name) is not None:
            raise InputError(f"{flag_of(name)} applies only to {what}")


def _is_list(path: str, args: argparse.Namespace) -> bool:
    if not path.lower().endswith(".json"):
        stocked = args.stock_width is not None or args.stock is not None
        return stocked or path.lower().endswith(TABLE_ENDINGS)
    if args.stock is not None:
        raise InputError(
            f"{args.stock}: a stock sheet goes with an order list. {path} has its stock"
        )
    return False
