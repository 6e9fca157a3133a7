"""`ckp serve`: plan from spreadsheets on a page in the browser."""

import argparse
from contextlib import suppress

from ckp.base import fields
from ckp.base.errors import import_extra
from ckp.cli.common import DONE, note

_LIBRARIES = ("flask", "waitress", "tomli_w")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="FILES",
        nargs="*",
        help="to start with: the orders, the stock, a plant file and an earlier plan",
    )
    parser.add_argument(
        "--port", type=int, default=0, metavar="N", help="to listen on (default: a free one)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(args: argparse.Namespace) -> int:
    for library in _LIBRARIES:
        import_extra(library, "web", "The page")
    from ckp.web.server import Server

    server = Server(args.files, fields.count(args.port, "--port", 0, 2**16 - 1), note)
    with suppress(KeyboardInterrupt):
        note("the page is at this address. Ctrl-C ends it")
        print(server.address, flush=True)
        server.run(browser=not args.no_browser)
    return DONE
