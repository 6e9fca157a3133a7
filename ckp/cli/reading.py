"""The flags that settle what a table file leaves open."""

import argparse

from ckp.formats.numerals import MARKS


def add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--decimal",
        choices=list(MARKS),
        help="the tables' decimal mark, for numbers such as 12.500 that can be read both ways",
    )
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        help="the encoding of text tables that are not Unicode or Windows-1252, such as cp850",
    )
