"""The server, which listens on the loopback address alone."""

import logging
import os
import secrets
import socket
from collections.abc import Callable, Sequence
from pathlib import Path

from waitress.server import create_server

from ckp.base.errors import InputError
from ckp.formats.files import MemoryFile, read_bytes
from ckp.web.app import MAX_REQUEST_BYTES, create_app
from ckp.web.guard import HOST, Guard
from ckp.web.pages.files import first_work


class Server:
    """It listens at once, and answers while it is `run`. Each new tab starts with the `files`."""

    def __init__(self, files: Sequence[str], port: int, note: Callable[[str], None]) -> None:
        given = [MemoryFile(Path(path).name, read_bytes(path)) for path in files]
        first_work(given)  # refuses files that are of no use
        try:
            listener = socket.create_server((HOST, port))
        except OSError as error:
            cause = os.strerror(error.errno or 0)
            raise InputError(f"cannot listen on port {port}: {cause}. Try without --port") from None
        guard = Guard(create_app(given, note), listener.getsockname()[1], secrets.token_hex(16))
        self.address = guard.address
        logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns of each wait
        self._server = create_server(
            guard, sockets=[listener], ident="ckp", max_request_body_size=MAX_REQUEST_BYTES
        )

    def run(self) -> None:
        """Until Ctrl-C. The searches end with this process."""
        try:
            self._server.run()
        finally:
            self._server.close()
