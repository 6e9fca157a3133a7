"""`ckp slit`: from order and coil sheets to a slitting plan."""

import argparse
import dataclasses
import shlex

from ckp.base.errors import InputError
from ckp.cli.common import (
    DONE,
    FAILED,
    add_json,
    add_report,
    add_time_limit,
    deliver,
    note,
    require_outputs,
)
from ckp.cli.progress import progress_line
from ckp.cli.reading import add_reading
from ckp.formats.export import csv_bytes, wants_workbook, workbook_bytes
from ckp.formats.files import write_file
from ckp.formats.plant_file import read_plant
from ckp.formats.plant_template import write_template
from ckp.report.slitting_html import slitting_page
from ckp.report.slitting_tables import CUTTING_LIST, all_tables
from ckp.slitting import slit
from ckp.steel.plant import Plant
from ckp.steel.result import SlittingPlan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "orders",
        metavar="ORDERS",
        nargs="?",
        help="CSV or .xlsx; one workbook may hold both sheets",
    )
    parser.add_argument("coils", metavar="COILS", nargs="?", help="CSV or .xlsx")
    parser.add_argument(
        "--template",
        metavar="FILE",
        help="write an example to start from: sheets (.xlsx or .csv) or plant settings (.toml)",
    )
    parser.add_argument(
        "--partial",
        action="store_true",
        help="let a pattern run over part of a coil's length, and return the rest to stock",
    )
    parser.add_argument(
        "--setup-cost",
        type=float,
        default=0,
        metavar="COST",
        help="cost of each knife set-up: in kg of steel, unless the coils have costs (default: 0)",
    )
    add_time_limit(parser, 30)
    add_json(parser)
    add_report(parser)
    parser.add_argument("--out", metavar="FILE", help="also write the plan as .xlsx or .csv tables")
    add_reading(parser)
    plant = parser.add_argument_group("plant settings")
    plant.add_argument("--plant", metavar="FILE.toml", help="settings, which these flags override")
    for setting in dataclasses.fields(Plant):
        plant.add_argument(
            f"--{setting.name.replace('_', '-')}",
            type=int if setting.metadata["unit"] == "count" else float,
            metavar=setting.metadata["unit"].upper(),
            help=f"{setting.metadata['meaning']} (default: {setting.default or 'no limit'})",
        )


def run(args: argparse.Namespace) -> int:
    if args.template is not None:
        return _template(args)
    if args.orders is None:
        raise InputError("give ORDERS and COILS, or start with: ckp slit --template plant.xlsx")
    if args.out is not None:
        wants_workbook(args.out)  # refuses a name that is of neither kind
    require_outputs([args.out, args.report], [args.orders, args.coils, args.plant])
    flags = {setting.name: getattr(args, setting.name) for setting in dataclasses.fields(Plant)}
    plant = read_plant(args.plant, **{key: flag for key, flag in flags.items() if flag is not None})
    with progress_line() as progress:
        plan = slit(
            args.orders,
            args.coils,
            plant=plant,
            partial=args.partial,
            setup_cost=args.setup_cost,
            time_limit=args.time_limit,
            progress=progress,
            decimal=args.decimal,
            encoding=args.encoding,
        )
    for message in plan.notes:
        note(message)
    try:
        if args.out is not None:
            _write_tables(args.out, plan)
    finally:
        deliver(args, plan, slitting_page)
    return FAILED if plan.unmet else DONE


def _template(args: argparse.Namespace) -> int:
    if args.orders or args.out or args.report or args.json:
        raise InputError("--template takes no other files, and no --json")
    names = shlex.join(map(str, write_template(args.template)))
    usage = f"ORDERS COILS --plant {names}" if args.template.lower().endswith(".toml") else names
    note(f"wrote {names}. Put in your own figures, and run: ckp slit {usage}")
    return DONE


def _write_tables(path: str, plan: SlittingPlan) -> None:
    tables = all_tables(plan)
    content = workbook_bytes(tables) if wants_workbook(path) else csv_bytes(tables[CUTTING_LIST])
    write_file(path, content)
