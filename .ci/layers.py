"""Checks the layers of pyproject.toml, in the Cython as well as the Python.

import-linter reads only Python. So it runs on a copy of the package in which each compiled module
is a Python file that imports what the module's .pyx and .pxd import and cimport.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
IMPORT = re.compile(r"^[ ]*(?:from [\w.]+ c?import (?:\([^)]*\)|.*)|c?import .*)", re.MULTILINE)


def mirror(package: Path, copy: Path) -> None:
    shutil.copytree(package, copy, ignore=shutil.ignore_patterns("*.so", "*.pyi", "__pycache__"))
    for source in [*copy.rglob("*.pxd"), *copy.rglob("*.pyx")]:
        imports = IMPORT.findall(source.read_text(encoding="utf-8"))
        with source.with_suffix(".py").open("a", encoding="utf-8") as module:
            module.writelines(line.strip().replace("cimport", "import") + "\n" for line in imports)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        mirror(ROOT / "ckp", Path(folder) / "ckp")
        command = ["lint-imports", "--no-cache", str(ROOT / "pyproject.toml")]
        return subprocess.run(command, cwd=folder, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
