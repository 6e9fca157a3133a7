"""`ckp slit`: from order and coil sheets to a slitting plan."""

import argparse
import dataclasses
import re
import time
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.run_options import RunOptions
from ckp.base.terminal import printable, warning_blocks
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
from ckp.cli.plant import add_assume, add_partial, add_plant, plant_settings
from ckp.cli.progress import progress_line
from ckp.cli.reading import add_dry_run, add_reading, reading_options, show_preview
from ckp.formats.export import tables_bytes, wants_workbook
from ckp.formats.plant.template import file_arguments, write_template
from ckp.report.slitting.compare import comparison_json, comparison_text, flag_of
from ckp.report.slitting.html import slitting_page
from ckp.report.slitting.workbook import CUTTING_LIST, plan_workbook
from ckp.slitting import UNSTATED, SlitRun, plan_for, search_options
from ckp.steel.results.plan import SlittingPlan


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
    add_partial(parser)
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
    parser.add_argument(
        "--start",
        metavar="FILE",
        help="an earlier plan to keep to: its JSON, its workbook or its cutting list",
    )
    parser.add_argument(
        "--lock",
        type=_setups,
        action="extend",
        metavar="SET-UPS",
        help="set-ups of that plan that stay as they are and come first, as in 1-3,7",
    )
    parser.add_argument(
        "--unlock",
        type=_setups,
        action="extend",
        metavar="SET-UPS",
        help="set-ups that are locked in that plan, and need no longer be",
    )
    add_assume(parser)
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
    add_plant(parser)


def _setups(text: str) -> list[int]:
    """Such as 1-3,7."""
    numbers: list[int] = []
    for part in text.split(","):
        ends = re.fullmatch(r" *([0-9]{1,5}) *(?:[-–] *([0-9]{1,5}) *)?", part)
        if ends is None or not 1 <= int(ends[1]) <= int(ends[2] or ends[1]):
            raise argparse.ArgumentTypeError(f"{shown(text)} is no list of set-ups, such as 1-3,7")
        numbers += range(int(ends[1]), int(ends[2] or ends[1]) + 1)
    return numbers


def run(args: argparse.Namespace) -> int:
    if args.template is not None:
        return _template(args)
    if args.orders is None:
        raise InputError("give ORDERS and COILS, or start with: ckp slit --template plant.xlsx")
    for path in filter(None, (args.out, args.remaining)):
        wants_workbook(path)  # refuses a name that is of neither kind
    inputs = [args.orders, args.coils, args.plant, args.start]
    require_outputs([args.out, args.report, args.remaining], inputs)
    settings = plant_settings(args)._replace(printed=True)
    start, limits = time.monotonic(), RunOptions.checked(**run_options(args))
    search = search_options(settings, args.partial, args.setup_cost)
    sheets = SlitRun(args.orders, args.coils, settings, reading_options(args), preview=args.dry_run)
    if args.dry_run:
        return show_preview(args, sheets.preview())
    sheets = sheets.resumed(args.start, search, args.lock, args.unlock, args.assume)
    with progress_line() as search["progress"]:
        plans = sheets.plans(search, limits, start, compare=args.compare)
    plan = plan_for(plans, search["setup_cost"])
    _deliver(args, sheets, plan, plans if args.compare else [])
    return FAILED if plan.unmet else DONE


def _deliver(
    args: argparse.Namespace, sheets: SlitRun, plan: SlittingPlan, compared: list[SlittingPlan]
) -> None:
    files = {
        args.out: lambda path: tables_bytes(path, plan_workbook(plan, compared), CUTTING_LIST),
        args.remaining: lambda path: sheets.remaining_file(plan, path),
    }
    notes = list(plan.notes)
    if compared and (args.out or args.report or args.remaining):
        notes.append(f"the files hold the plan with {flag_of(plan)}")
    result = _Comparison(plan, compared) if compared else plan
    deliver(args, result, lambda _: slitting_page(plan, compared), files, notes=notes)


@dataclasses.dataclass(frozen=True)
class _Comparison:
    """What --compare prints: the table, or in JSON the chosen plan with the table added."""

    chosen: SlittingPlan
    plans: list[SlittingPlan]

    @property
    def interrupted(self) -> bool:
        return any(plan.interrupted for plan in self.plans)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.chosen.warnings

    def to_dict(self) -> dict[str, Any]:
        return self.chosen.to_dict() | {"compare": comparison_json(self.plans)}

    def __str__(self) -> str:
        return printable("\n\n".join([*warning_blocks(self.warnings), comparison_text(self.plans)]))


def _template(args: argparse.Namespace) -> int:
    if args.orders or args.out or args.report or args.remaining or args.json:
        raise InputError("--template takes no other files, and no --json")
    names = file_arguments(files := write_template(args.template))
    usage = f"ORDERS COILS --plant {names}" if args.template.lower().endswith(".toml") else names
    wrote = " and ".join(map(str, files))
    note(f"wrote {wrote}. Put in your own figures, and run: ckp slit {usage}")
    return DONE
