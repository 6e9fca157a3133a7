"""`ckp slit`: from order and coil sheets to a slitting plan."""

import argparse
import dataclasses
import functools
import shlex
from typing import Any

from ckp.base.errors import InputError
from ckp.cli.common import (
    DONE,
    FAILED,
    add_json,
    add_report,
    add_run_options,
    deliver,
    note,
    require_outputs,
    run_options,
)
from ckp.cli.progress import progress_line
from ckp.cli.reading import add_dry_run, add_reading, length, reading_options, show_preview
from ckp.formats.export import wants_workbook, write_tables
from ckp.formats.plant.settings import read_settings
from ckp.formats.plant.template import write_template
from ckp.report.slitting.compare import comparison_json, comparison_rows, comparison_text, flag_of
from ckp.report.slitting.html import slitting_page
from ckp.report.slitting.tables import CUTTING_LIST, PlanTables
from ckp.slitting import UNSTATED, plan_for, slit, stated_cost, write_remaining
from ckp.steel.plant import Plant
from ckp.steel.result import SlittingPlan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "orders",
        metavar="ORDERS",
        nargs="?",
        help="CSV, .xlsx, .xls or .ods; one workbook may hold both sheets",
    )
    parser.add_argument("coils", metavar="COILS", nargs="?", help="the same")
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
        default=UNSTATED,
        metavar="COST",
        help="cost of each knife set-up: in kg of steel, unless the coils have costs "
        "(default: the plant file's, or 0)",
    )
    parser.add_argument(
        "--compare",
        action="store_true",
        help="print a few plans side by side, from the least steel to the fewest set-ups",
    )
    add_dry_run(parser)
    add_run_options(parser)
    add_json(parser)
    add_report(parser)
    parser.add_argument("--out", metavar="FILE", help="also write the plan as .xlsx or .csv tables")
    parser.add_argument(
        "--remaining",
        metavar="FILE",
        help="also write the stock that remains, as a coil sheet for the next run (.xlsx or .csv)",
    )
    add_reading(parser, steel=True)
    _add_settings(parser)


def _add_settings(parser: argparse.ArgumentParser) -> None:
    plant = parser.add_argument_group(
        "plant settings", "Lengths are in mm, or in those of --units."
    )
    plant.add_argument("--plant", metavar="FILE.toml", help="settings, which these flags override")
    for setting in dataclasses.fields(Plant):
        unit = setting.metadata["unit"]
        default = setting.default or ("no limit" if unit == "count" else "none")
        default = f"{default} mm" if unit == "mm" and setting.default else default
        plant.add_argument(
            f"--{setting.name.replace('_', '-')}",
            type=int if unit == "count" else length if unit == "mm" else float,
            metavar="LENGTH" if unit == "mm" else unit.upper(),
            help=f"{setting.metadata['meaning']} (default: {default})",
        )


def run(args: argparse.Namespace) -> int:
    if args.template is not None:
        return _template(args)
    if args.orders is None:
        raise InputError("give ORDERS and COILS, or start with: ckp slit --template plant.xlsx")
    for path in filter(None, (args.out, args.remaining)):
        wants_workbook(path)  # refuses a name that is of neither kind
    require_outputs([args.out, args.report, args.remaining], [args.orders, args.coils, args.plant])
    flags = {setting.name: getattr(args, setting.name) for setting in dataclasses.fields(Plant)}
    overrides = {key: flag for key, flag in flags.items() if flag is not None}
    settings = read_settings(args.plant, overrides, args.units)._replace(printed=True)
    options = {key: getattr(args, key) for key in ("partial", "setup_cost")}
    options |= reading_options(args) | run_options(args)
    slit_files = functools.partial(slit, args.orders, args.coils, plant=settings, **options)
    if args.dry_run:
        return show_preview(args, slit_files(dry_run=True))
    with progress_line() as progress:
        found: Any = slit_files(compare=args.compare, progress=progress)
    compared = found if args.compare else []
    plan = plan_for(compared, stated_cost(args.setup_cost, settings)) if compared else found
    _deliver(args, plan, compared)
    return FAILED if plan.unmet else DONE


def _deliver(args: argparse.Namespace, plan: SlittingPlan, compared: list[SlittingPlan]) -> None:
    for message in plan.notes:
        note(message)
    try:
        if args.out is not None:
            tables = PlanTables(plan).workbook()
            tables |= {"Comparison": comparison_rows(compared)} if compared else {}
            write_tables(args.out, tables, CUTTING_LIST)
        if args.remaining is not None:
            write_remaining(args.remaining, plan)
    finally:
        result = _Comparison(plan, compared) if compared else plan
        deliver(args, result, lambda _: slitting_page(plan, compared))
    if compared and (args.out or args.report or args.remaining):
        note(f"the files hold the plan with {flag_of(plan)}")


@dataclasses.dataclass(frozen=True)
class _Comparison:
    """What --compare prints: the table, or in JSON the chosen plan with the table added."""

    chosen: SlittingPlan
    plans: list[SlittingPlan]

    @property
    def interrupted(self) -> bool:
        return any(plan.interrupted for plan in self.plans)

    def to_dict(self) -> dict[str, Any]:
        return self.chosen.to_dict() | {"compare": comparison_json(self.plans)}

    def __str__(self) -> str:
        return comparison_text(self.plans)


def _template(args: argparse.Namespace) -> int:
    if args.orders or args.out or args.report or args.remaining or args.json:
        raise InputError("--template takes no other files, and no --json")
    names = shlex.join(map(str, write_template(args.template)))
    usage = f"ORDERS COILS --plant {names}" if args.template.lower().endswith(".toml") else names
    note(f"wrote {names}. Put in your own figures, and run: ckp slit {usage}")
    return DONE
