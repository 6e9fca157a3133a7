"""`ckp serve` as a planner starts it, in a process of its own."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

WEEK = Path(__file__).parent / "sheets" / "week"


class Served(NamedTuple):
    address: str
    process: subprocess.Popen


@contextmanager
def serving(folder, *arguments, browser=None):
    """It runs in the folder, and remembers its settings there. A `browser` is a command."""
    command = [sys.executable, "-m", "ckp", "serve", *map(str, arguments)]
    command += ["--no-browser"] * (browser is None)
    environment = os.environ | {"CKP_CONFIG_DIR": str(folder / "config"), "BROWSER": browser or ""}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
        try:
            address = process.stdout.readline().strip()
            assert address, process.stderr.read()
            yield Served(address, process)
        finally:
            process.kill()
