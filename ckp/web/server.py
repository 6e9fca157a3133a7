"""The server, which listens on the loopback address alone."""

import logging
import os
import secrets
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from waitress.server import create_server

from ckp.base.errors import InputError
from ckp.formats.files import MemoryFile, read_bytes
from ckp.web.app import MAX_REQUEST_BYTES, create_app
from ckp.web.guard import ENTRY, HOST, Guard, forwarding_page
from ckp.web.pages.files import first_work
from ckp.web.steps import Steps


class Server:
    """A server that listens at once, and answers while it is `run`. Tabs start with the `files`."""

    def __init__(self, files: Sequence[str], port: int, note: Callable[[str], None]) -> None:
        given = [MemoryFile(Path(path).name, read_bytes(path)) for path in files]
        first_work(given)  # refuses files that are of no use
        try:
            listener = socket.create_server((HOST, port))
        except OSError as error:
            cause = os.strerror(error.errno or 0)
            raise InputError(f"cannot listen on port {port}: {cause}. Try without --port") from None
        self._steps = Steps()
        app = create_app(given, note, self._steps)
        guard = Guard(app, listener.getsockname()[1], secrets.token_hex(16))
        self.address = guard.address
        logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns of each wait
        self._server = create_server(
            guard, sockets=[listener], ident="ckp", max_request_body_size=MAX_REQUEST_BYTES
        )

    def run(self, *, browser: bool) -> None:
        """Answer until Ctrl-C. The searches then hand in their best plans, which are saved."""
        with ExitStack() as stack:
            stack.callback(self._steps.close)
            stack.callback(self._server.close)
            if browser:
                with suppress(OSError):  # the address has been printed
                    self._open(stack.enter_context(tempfile.TemporaryDirectory(prefix="ckp-")))
            self._server.run()

    def _open(self, folder: str) -> None:
        """Start the browser on a file in a private folder, as all users can read its arguments."""
        page = Path(folder, "ckp.html")
        page.write_bytes(forwarding_page(self.address + ENTRY))
        # A browser that runs in the terminal would not return.
        threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()
