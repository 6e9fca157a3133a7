"""The flags that settle what a table file leaves open, and --dry-run, which shows their effect."""

import argparse
from collections.abc import Mapping
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.cli.common import DONE, note, print_json
from ckp.formats.questions import unescaped
from ckp.formats.tables.options import KEEP, LISTED, SINGLE, SKIP, ReadOptions, read_options
from ckp.formats.tables.preview import Preview
from ckp.formats.tables.values import dates, gauges
from ckp.formats.tables.values.lengths import Length, parse_length
from ckp.formats.tables.values.numerals import MARKS


def add_reading(parser: argparse.ArgumentParser, *, steel: bool = False) -> None:
    group = parser.add_argument_group("reading the tables")
    add = group.add_argument
    add(
        "--column",
        action="append",
        metavar="FIELD=HEADER",
        help="read the column under HEADER as FIELD, as in width=Desenvolvimento; "
        "orders.FIELD or stock.FIELD holds for one table only (repeatable)",
    )
    add(
        "--ignore-column",
        action="append",
        metavar="HEADER",
        help="pass over a column that ckp would read or ask about (repeatable)",
    )
    if not steel:
        add(
            "--material-column",
            action="append",
            metavar="HEADER",
            help="make this column part of the material: rows that differ in it share no stock "
            "(repeatable)",
        )
    add(
        "--where",
        action="append",
        metavar="HEADER=VALUE",
        help="plan only the rows with this value, as in Status=Open, or with != only the others "
        "(repeatable)",
    )
    add(
        "--sheet",
        action="append",
        metavar="TITLE",
        help="read this sheet of a workbook; orders.TITLE or stock.TITLE says as what (repeatable)",
    )
    add("--hidden-rows", choices=[KEEP, SKIP], help="without it they are planned, with a warning")
    add("--coloured-rows", choices=[KEEP, SKIP], help="the same")
    add("--struck-rows", choices=[KEEP, SKIP], help="for rows that are struck through")
    add(
        "--strict",
        action="store_true",
        default=None,
        help="make every warning about the files an error",
    )
    add(
        "--units",
        metavar="UNITS",
        help="the units of bare numbers, flags' lengths and the output, such as in,lb or mm,t",
    )
    add(
        "--gauge",
        metavar="TABLE",
        help=f"the table of gauge numbers: {', '.join(gauges.table_names())}; "
        f"or {gauges.NO_TABLE}, if the numbers are thicknesses",
    )
    add(
        "--decimal",
        choices=list(MARKS),
        help="the tables' decimal mark, for numbers such as 12.500 that can be read both ways",
    )
    add(
        "--encoding",
        metavar="NAME",
        help="the encoding of text tables where it is not detected, such as cp852",
    )
    if steel:
        add_steel_reading(group)


def add_steel_reading(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    add("--dates", choices=list(dates.ORDERS), help="how to read dates such as 03/04/2025")
    add(
        "--density",
        type=float,
        metavar="KG/M3",
        help="of the metal, for orders by length, diameters and metres to run (default: 7850)",
    )


def add_dry_run(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dry-run",
        action="store_true",
        help="show how each column and unit is read, with the first rows, and plan nothing",
    )


def reading_options(
    args: argparse.Namespace, standing: Mapping[str, Any] | None = None
) -> ReadOptions:
    """Return the options that the flags give, over those `standing` in a plant file."""
    columns: dict[str, list[str]] = {}
    for text in map(unescaped, args.column or ()):
        field, _, header = text.partition("=")
        if not field.strip() or not header.strip():
            raise InputError(
                f"--column takes FIELD=HEADER, as in width=Desenvolvimento, not {shown(text)}. "
                "To pass over a column, give --ignore-column HEADER"
            )
        columns.setdefault(field.strip(), []).append(header)
    options = {key: getattr(args, key, None) for key in SINGLE}
    for flag, key in LISTED.items():
        texts = getattr(args, flag[2:].replace("-", "_"), None)
        options[key] = texts and [unescaped(text) for text in texts]
    return read_options(options | {"columns": columns or None}, standing)


def length(text: str) -> Length:
    """Parse the value of a flag that takes a length."""
    if (parsed := parse_length(text)) is None:
        raise argparse.ArgumentTypeError(
            f"{shown(text)} is not a length, such as 96, 12.5, 1/8 or 2.4m"
        )
    return parsed


def show_preview(args: argparse.Namespace, preview: Preview) -> int:
    for message in preview.notes:
        note(message)
    if args.json:
        print_json(preview.to_dict())
    else:
        print(preview)
    return DONE
