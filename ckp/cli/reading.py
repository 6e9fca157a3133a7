"""The flags that settle what a table file leaves open, and --dry-run, which shows their effect."""

import argparse
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.cli.common import DONE, note, print_json
from ckp.cli.flags import choice, switch, value
from ckp.formats import typed
from ckp.formats.tables.options import (
    DEDUCT,
    KEEP,
    LISTED,
    SINGLE,
    SKIP,
    ReadOptions,
    keywords_of,
    parse_choice,
    read_options,
)
from ckp.formats.tables.reading import ReadLog
from ckp.formats.tables.values import dates, gauges
from ckp.formats.tables.values.lengths import Cuboid, Length, Size, Sizes, parse_length
from ckp.formats.tables.values.numerals import MARKS
from ckp.report.flags import argument_of, note_texts
from ckp.report.preview import Preview
from ckp.report.quoting import unescaped

T = TypeVar("T")


def _repeated(metavar: str, meaning: str) -> dict[str, Any]:
    return value(metavar, f"{meaning} (repeatable)", action="append")


READING = {
    "--column": _repeated(
        "FIELD=HEADER",
        "read the column under HEADER as FIELD, as in width=Desenvolvimento; "
        "orders.FIELD or stock.FIELD holds for one table only",
    ),
    "--ignore-column": _repeated("HEADER", "pass over a column that ckp would read or ask about"),
    "--material-column": _repeated(
        "HEADER", "make this column part of the material: rows that differ in it share no stock"
    ),
    "--where": _repeated(
        "HEADER=VALUE",
        "plan only the rows with this value, as in Status=Open, or with != only the others",
    ),
    "--sheet": _repeated(
        "TITLE", "read this sheet of a workbook; orders.TITLE or stock.TITLE says as what"
    ),
    "--ignore-other-columns": switch(
        "take all the columns that are not read as harmless", default=None
    ),
    "--one-piece-per-row": switch("the list has no quantities", default=None),
    "--sheet-titles": choice(["materials", "harmless"], "what the titles of several lists are"),
    "--edging": choice([DEDUCT, KEEP], "whether the banding's thickness comes off a sheet's parts"),
    "--hidden-rows": choice([KEEP, SKIP], "for rows that are hidden or filtered out"),
    "--coloured-rows": choice([KEEP, SKIP], "for rows with a fill or with red text"),
    "--struck-rows": choice([KEEP, SKIP], "for rows that are struck through"),
    "--corrected-rows": choice([KEEP, SKIP], "for rows with a cell that is struck through in part"),
    "--total-rows": choice([KEEP, SKIP], "for rows that add up others"),
    "--text-rows": choice([SKIP], "for headings, and other text among or around the rows"),
    "--strict": switch("ask even about the columns that are known to be harmless", default=None),
    "--units": value(
        "UNITS", "the units of bare numbers, flags' lengths and the output, such as in,lb or mm,t"
    ),
    "--gauge": value(
        "TABLE",
        f"the table of gauge numbers: {', '.join(gauges.table_names())}; "
        f"or {gauges.NO_TABLE}, if the numbers are thicknesses",
    ),
    "--decimal": choice(
        MARKS, "the tables' decimal mark, for numbers such as 12.500 that can be read both ways"
    ),
    "--encoding": value(
        "NAME", "the encoding of text tables where it is not detected, such as cp852"
    ),
}
_DENSITY = "of the metal, for orders by length, diameters and metres to run (default: 7850)"
STEEL_READING = {
    "--dates": choice(dates.ORDERS, "how to read dates such as 03/04/2025"),
    "--density": value("KG/M3", _DENSITY, type=float),
}


def reading_options(
    args: argparse.Namespace, standing: Mapping[str, Any] | None = None
) -> ReadOptions:
    """Return the options that the flags give, over those `standing` in a plant file."""
    listed = (
        parse_choice(option, unescaped(text).strip())
        for option in LISTED
        for text in getattr(args, argument_of(option), None) or ()
    )
    single = {key: getattr(args, key, None) for key in (*SINGLE, "density")}
    return read_options(single | keywords_of(listed), standing)


def length(text: str) -> Length:
    if (parsed := parse_length(text)) is None:
        raise argparse.ArgumentTypeError(
            f"{shown(text)} is not a length, such as 96, 12.5, 1/8 or 2.4m"
        )
    return parsed


def length_or_size(text: str) -> Length | Size:
    signs = len(re.findall("[xX×*]", text))
    kind = Cuboid if signs > 1 else Size
    return _typed(partial(typed.size, kind=kind), text) if signs else length(text)


def sizes(text: str) -> Sizes:
    return _typed(typed.sizes, text)


def _typed(parse: Callable[[str, str], T], text: str) -> T:
    try:
        return parse(text, "")
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).removeprefix(": ")) from None


def show_preview(
    args: argparse.Namespace, log: ReadLog, units: tuple[str, str] = ("mm", "kg")
) -> int:
    preview = Preview(log.tables, note_texts(log.notes), units)
    for message in preview.notes:
        note(message)
    if args.json:
        print_json(preview.to_dict())
    else:
        print(preview)
    return DONE
