"""No output replaces an input, a file that ckp did not write, or one that was edited since."""

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ckp
from ckp.formats import outputs

PLAN = "plan list.csv --stock-width 9"
SLIT = "slit o.csv c.csv --work-limit 0.05"
COMMANDS = [
    "generate --out x.json",
    "solve instance.json --report x.html",
    *(
        f"{command} {flag}"
        for command in (PLAN, SLIT)
        for flag in ("--out x.xlsx", "--out x.csv", "--report x.csv", "--remaining x.csv")
    ),
]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture(autouse=True)
def inputs(write):
    write(list="length,qty|4,2", o="width,kg|200,11500", c="width,kg,count|1212,12000,2")
    Path("instance.json").write_text('{"capacity": 5}')


@pytest.mark.parametrize("command", COMMANDS)
def test_only_an_empty_file_or_an_unedited_output_is_replaced(run, command):
    def is_refused(content):
        path.write_bytes(content)
        code, out, err = run(command)
        said = f"{path}: " in err and "Give another name, or delete it" in err
        return (code, out, said, path.read_bytes()) == (2, "", True, content)

    path = Path(command.split()[-1])
    assert is_refused(b"the user's stock")
    path.write_bytes(b"")
    assert run(command)[0] == run(command)[0] == 0
    assert is_refused(path.read_bytes() + b"\n")
    assert not list(Path().glob("* (*"))


def test_no_input_is_replaced_even_if_ckp_wrote_it(run, monkeypatch):
    outputs.write_output("sets.toml", "[mine]\ncapacity = 900\n")
    outputs.write_output("plant.csv", "edge_trim = 3\n")
    assert "uses that file already" in run("generate --ranges sets.toml --out sets.toml")[2]
    with pytest.raises(ckp.InputError, match="uses that file already"):
        ckp.slit("o.csv", "c.csv", plant="plant.csv", remaining="plant.csv")
    with open("sets.toml") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert "uses that file already" in run("generate --ranges - --out sets.toml")[2]


def test_a_file_with_just_the_new_content_is_no_obstacle(run):
    Path("x.json").write_bytes(run("generate")[1].encode())
    assert run("generate --seed 1 --out x.json")[0] == 2
    assert run("generate --out x.json") == (0, "", "")


def test_a_copy_of_an_output_is_the_users(run):
    run("generate --out x.json")
    shutil.copy("x.json", "kept.json")
    assert run("generate --seed 1 --out kept.json")[0] == 2


@pytest.mark.parametrize("existed", [False, True])
def test_a_file_that_appears_or_is_edited_during_the_search_stays(existed):
    if existed:
        outputs.write_output("r.csv", "earlier")
    Path("r (2).csv").write_text("mine too")
    plan = ckp.slit(
        "o.csv", "c.csv", remaining="r.csv", progress=lambda _: Path("r.csv").write_text("mine")
    )
    assert "r (3).csv" in plan.warnings[0] and "1212" in Path("r (3).csv").read_text()
    assert (Path("r.csv").read_text(), Path("r (2).csv").read_text()) == ("mine", "mine too")


@pytest.mark.parametrize("homeless", [False, True])
def test_without_a_data_folder_the_receipts_lie_beside_the_output(run, monkeypatch, homeless):
    def no_home():
        raise RuntimeError("no home")

    monkeypatch.setenv("CKP_DATA_DIR", os.path.abspath("list.csv/data"))
    if homeless:
        monkeypatch.setattr(outputs, "data_folder", no_home)
    assert [run(f"generate --seed {seed} --out x.json") for seed in (1, 2)] == [(0, "", "")] * 2
    assert len(os.listdir(outputs.LOCAL_RECEIPTS)) == 1
    Path("x.json").write_text("mine")
    assert run("generate --out x.json")[0] == 2


def test_an_output_is_written_though_no_receipt_can_be(run, monkeypatch):
    monkeypatch.setenv("CKP_DATA_DIR", os.path.abspath("list.csv/data"))
    Path(outputs.LOCAL_RECEIPTS).touch()
    assert run("generate --out x.json") == (0, "", "")
    assert ckp.read("x.json") == ckp.generate("A")


def test_the_receipts_are_bounded_and_the_newest_stay(monkeypatch, user_data):
    monkeypatch.setattr(outputs, "MOST_RECEIPTS", 10)
    for number in range(30):
        outputs.write_output(f"{number}.txt", "text")
        for receipt in (user_data / "outputs").iterdir():
            os.utime(receipt, (0, receipt.stat().st_mtime - 10))
    assert len(os.listdir(user_data / "outputs")) <= 10
    outputs.require_outputs(f"{number}.txt" for number in range(21, 30))


def test_writers_at_the_same_time_lose_no_receipt():
    names = [f"{number}.txt" for number in range(40)]
    with ThreadPoolExecutor(8) as pool:
        for content in ("first", "second"):
            assert not any(pool.map(outputs.write_output, names, [content] * len(names)))
    outputs.require_outputs(names)


@posix
def test_links_and_devices_are_written_through(run, user_data):
    assert run("generate --out /dev/null") == (0, "", "") and not user_data.exists()
    os.symlink("x.json", "link.json")
    assert run("generate --out link.json")[0] == run("generate --seed 1 --out x.json")[0] == 0
    os.symlink("list.csv", "other.json")
    assert run("generate --out other.json")[0] == 2
