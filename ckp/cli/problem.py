"""The file that `plan` and `check` start from: JSON, BPPLIB, or an order list with its stock."""

import argparse
from collections.abc import Iterable
from typing import Any

from ckp.base.errors import InputError
from ckp.cli.flags import add_flags
from ckp.cli.reading import READING, length, length_or_size, reading_options, show_preview, sizes
from ckp.formats.cutting_list.shapes import BOXES, SHEETS, WIDTHS
from ckp.formats.sheets.workbook import TABLE_ENDINGS
from ckp.formats.tables.options import FOR_LISTS, ReadOptions
from ckp.formats.tables.values.lengths import Cuboid, Length, Size, Sizes
from ckp.kinds import cutting, kind_of, loading, sheet_cutting
from ckp.kinds.calls import read
from ckp.kinds.kind import AnyKind
from ckp.kinds.lists import ListKind
from ckp.report.flags import argument_of, flag_of

_OF_WIDTHS = {**WIDTHS.for_any_job, **WIDTHS.for_a_list}
_OF_SHEETS = {**SHEETS.for_any_job, **SHEETS.for_a_list}
_ONLY_SHEETS = {name: each for name, each in _OF_SHEETS.items() if name not in _OF_WIDTHS}
_OF_BOXES = {**BOXES.for_any_job, **BOXES.for_a_list}
_ONLY_BOXES = {
    name: each for name, each in _OF_BOXES.items() if name not in _OF_WIDTHS | _OF_SHEETS
}
SETTINGS = _OF_WIDTHS | _ONLY_SHEETS | _ONLY_BOXES
FOR_READING_LISTS = [*map(argument_of, FOR_LISTS)]
_READING = [flag[2:].replace("-", "_") for flag in READING if flag != "--strict"]
_TYPES = {Length: (length, "N"), Size: (length_or_size, "LxW"), Sizes: (sizes, "LxW,…")}


def add_order_list(parser: argparse.ArgumentParser) -> None:
    for title, settings in (
        ("for any job", WIDTHS.for_any_job),
        ("for an order list", WIDTHS.for_a_list),
        ("for sheets", _ONLY_SHEETS),
        ("for boxes", _ONLY_BOXES),
    ):
        group = parser.add_argument_group(title)
        for name, (_, kind, meaning, default, choices) in settings.items():
            parse, metavar = _TYPES.get(kind, (kind, "N"))
            how: dict[str, Any] = {"choices": choices} if choices else {"metavar": metavar}
            how |= {"type": parse}
            if kind is bool:
                how = {"action": "store_true", "default": None}
            elif name in _OF_SHEETS and _OF_SHEETS[name].kind is not kind:
                how["type"], meaning = length_or_size, f"{meaning}; for sheets, give LxW"
            elif name in _OF_BOXES and _OF_BOXES[name].kind is not kind:
                meaning += "; for a vehicle, give LxWxH"
            meaning += f" (default: {default})" * bool(default)
            group.add_argument(flag_of(name), help=meaning, **how)
    add_flags(parser.add_argument_group("reading the tables"), READING)


def read_problem(path: str, args: argparse.Namespace) -> tuple[AnyKind, Any]:
    """Return the kind of the problem that the files and the flags give, and the problem."""
    if _is_list(path, args):
        listed = _kind_of_list(path, args, options := reading_options(args))
        return listed, listed.read((path, args.stock), vars(args), options)
    for_lists = {name for shape in (WIDTHS, SHEETS, BOXES) for name in shape.for_a_list}
    refuse(args, (*sorted(for_lists), *_READING), "an order list, with its stock")
    if isinstance(kind := kind_of(model := read(path)), ListKind):
        _refuse_others(args, kind)
    else:
        refuse(args, SETTINGS, "a job, with its stock")
    return kind, kind.from_model(model, vars(args))


def _kind_of_list(path: str, args: argparse.Namespace, options: ReadOptions) -> ListKind:
    """Return the kind whose size the flags give, or else the one that the files' headers suit."""
    kind: ListKind = cutting.KIND
    if isinstance(args.stock_size, Cuboid):
        kind, files = loading.KIND, (path, args.stock)
        if not kind.suits(files, options) and sheet_cutting.KIND.suits(files, options):
            raise InputError(
                f"--stock-size has three sides, as a vehicle has, but {path} names only two. For "
                "sheets, give LxW. For boxes, name the third with --column height=HEADER"
            )
    elif args.stock_size is not None:
        kind = sheet_cutting.KIND
    elif not args.stock_width:
        placing = loading.KIND, sheet_cutting.KIND
        kind = next((each for each in placing if each.suits((path, args.stock), options)), kind)
    _refuse_others(args, kind)
    return kind


def _refuse_others(args: argparse.Namespace, kind: ListKind) -> None:
    others = [name for name in SETTINGS if name not in kind.settings]
    refuse(args, [name for name in others if name in _ONLY_BOXES], "boxes and vehicles")
    if kind is loading.KIND:
        refuse(args, [*others, "edging", "material_column"], "parts that are cut, not to boxes")
    if kind is cutting.KIND:
        refuse(args, [*others, "edging"], "parts and stock of two sizes")
    refuse(args, ["trim"] * ("trim" in others), "stock of one size. For sheets, give --edge-trim")
    refuse(args, others, "parts and stock of one size")


def show_problem(path: str, args: argparse.Namespace) -> int:
    if path.lower().endswith(".json"):
        raise InputError("--dry-run applies only to an order list")
    kind = _kind_of_list(path, args, options := reading_options(args))
    return show_preview(args, kind.preview((path, args.stock), vars(args), options))


def refuse(args: argparse.Namespace, names: Iterable[str], what: str) -> None:
    for name in names:
        if getattr(args, name) is not None:
            raise InputError(f"{flag_of(name)} applies only to {what}")


def _is_list(path: str, args: argparse.Namespace) -> bool:
    if not path.lower().endswith(".json"):
        stocked = any(each is not None for each in (args.stock_width, args.stock_size, args.stock))
        return stocked or path.lower().endswith(TABLE_ENDINGS)
    if args.stock is not None:
        raise InputError(
            f"{args.stock}: a stock sheet goes with an order list. {path} has its stock"
        )
    return False
