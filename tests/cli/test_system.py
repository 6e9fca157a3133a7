"""A failure of the system gives one message and exit code 1, and leaves no partial file."""

import io
import json
import os
import subprocess
import sys

import pytest

from ckp.cli import main
from tests.serving import WEEK

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and ulimit")
PLAN = "plan list.csv --stock-width 900 --work-limit 0.3"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{100 + number},{1 + number % 3}\n" for number in range(150))
    (tmp_path / "list.csv").write_text(f"length,qty\n{rows}")


def shell(line, before=""):
    command = ["sh", "-c", f'{before}\nexec "$0" -m ckp {line}', sys.executable]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    "line",
    [
        "demo",
        "demo --json",
        "--version",
        f"{PLAN} --json",
        PLAN,
        "sweep --out s --sets A --count 1 --workers 1 --no-pictures --json",
    ],
)
def test_a_full_standard_output(line):
    code, _, err = shell(f"{line} > /dev/full", "unset PYTHONUNBUFFERED")
    assert code == 1 and err.count("No space left") == 1
    assert "Traceback" not in err and "Exception" not in err


def test_a_limit_on_the_size_of_files_costs_only_the_files():
    code, out, err = shell(f"{PLAN} --json --out x.xlsx --report x.html", "ulimit -f 1")
    assert code == 1 and json.loads(out)["patterns"] and os.listdir() == ["list.csv"]
    assert err.startswith("ckp: error: x.xlsx: cannot write the file: ")
    assert err.splitlines()[1:] == ["x.html: cannot write the file: File too large"]


@pytest.mark.parametrize("line", ["generate --out x.json", "slit --template x.xlsx"])
def test_a_file_that_is_the_only_result(line):
    code, _, err = shell(line, "ulimit -f 1")
    assert (code, len(err.splitlines()), os.listdir()) == (1, 1, ["list.csv"])


@pytest.mark.parametrize(
    ("line", "code"), [("demo --json >&-", 0), ("solve - <&-", 2), ("solve absent 2>&-", 2)]
)
def test_a_closed_stream(line, code):
    found, out, err = shell(line)
    assert (found, out) == (code, "") and "Traceback" not in err


@pytest.mark.parametrize(
    ("place", "line"),
    [
        ("ckp.cli.dispatch._parse", "demo"),
        ("ckp.kinds.lists.plan_html", f"{PLAN} --report x.html"),
        ("ckp.formats.sheets.workbook._members", "plan book.xlsx --stock-width 9"),
    ],
)
def test_memory_runs_out(monkeypatch, capsys, tmp_path, place, line):
    def fail(*arguments, **options):
        raise MemoryError

    (tmp_path / "book.xlsx").write_bytes(b"PK\x03\x04")
    monkeypatch.setattr(place, fail)
    assert main(line.split()) == 1
    assert capsys.readouterr().err.endswith(": out of memory\n")


def test_a_workbook_is_whole_though_no_temporary_file_can_be():
    openpyxl = pytest.importorskip("openpyxl")
    os.symlink("/dev/stdout", "pipe.xlsx")
    command = ["sh", "-c", f'ulimit -f 1; exec "$0" -m ckp {PLAN} --out pipe.xlsx', sys.executable]
    printed = subprocess.check_output(command)
    book = openpyxl.load_workbook(io.BytesIO(printed[: printed.index(b"PK\x05\x06") + 22]))
    assert max(sheet.max_row for sheet in book) > 150


@pytest.mark.memory
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_thousand_workers_in_little_address_space_give_a_plan():
    program = (
        "import resource, sys, highspy, psutil, ckp.cli.slit; from ckp.cli import main\n"
        "most = psutil.Process().memory_info().vms + 400 * 2**20\n"
        "resource.setrlimit(resource.RLIMIT_AS, (most, most))\n"
        "sys.exit(main(sys.argv[1:]))"
    )
    sheets = WEEK / "orders.csv", WEEK / "coils.csv"
    command = [sys.executable, "-c", program, "slit", *sheets, "--workers=1024", "--time-limit=1"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 0 and "Coils used" in ended.stdout, ended.stderr
