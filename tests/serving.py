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
def serving(folder, *arguments):
    """It runs in the folder, and remembers its settings there."""
    command = [sys.executable, "-m", "ckp", "serve", "--no-browser", *map(str, arguments)]
    environment = os.environ | {"CKP_CONFIG_DIR": str(folder / "config")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
        try:
            address = process.stdout.readline().strip()
            assert address, process.stderr.read()
            yield Served(address, process)
        finally:
            process.kill()
