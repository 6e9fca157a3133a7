"""Runs the test step of [tool.cibuildwheel] on a wheel, as cibuildwheel does.

The arguments are the wheel and a new folder to work in.
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

if sys.version_info >= (3, 11):
    from tomllib import loads
else:
    from tomli import loads  # which `build` brings

CHECKOUT = Path(__file__).parents[1]

settings = loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["tool"]["cibuildwheel"]
wheel, work = (Path(argument).resolve() for argument in sys.argv[1:])
tools, sources = work / "env" / "bin", work / "sources"

venv.create(tools.parent, with_pip=True)
sources.mkdir()
for name in settings["test-sources"]:
    (sources / name).parent.mkdir(parents=True, exist_ok=True)
    (shutil.copytree if (CHECKOUT / name).is_dir() else shutil.copy)(
        CHECKOUT / name, sources / name
    )

environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
environment["PATH"] = f"{tools}{os.pathsep}{environment['PATH']}"
install = [tools / "pip", "install", "--quiet", "--disable-pip-version-check"]
subprocess.run([*install, wheel, *settings["test-requires"]], env=environment, check=True)
sys.exit(subprocess.call(settings["test-command"], shell=True, cwd=sources, env=environment))
