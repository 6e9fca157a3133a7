import os
import sys

import pytest

import ckp
from ckp.formats import files
from ckp.formats.outputs import write_output

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


def test_unreadable_and_oversized_files_are_named(tmp_path, monkeypatch):
    for path in (tmp_path / "absent", tmp_path, "a\0b", None):
        with pytest.raises(ckp.InputError, match="cannot read the file"):
            files.read_bytes(path)
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2**20)
    (tmp_path / "big").write_bytes(bytes(2**20 + 1))
    with pytest.raises(ckp.InputError, match="big: the file is larger than 1 MiB"):
        files.read_bytes(tmp_path / "big")


def test_a_failed_write_keeps_the_old_file_and_leaves_no_draft(tmp_path, monkeypatch):
    target = tmp_path / "plan.html"
    files.write_file(target, "aço")

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ckp.InputError, match="No space left"):
        files.write_file(target, "new")
    assert target.read_bytes() == "aço".encode()
    assert list(tmp_path.iterdir()) == [target]


@posix
def test_a_link_is_written_through_and_permissions_stay(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    files.write_file(link, "new")
    assert link.is_symlink()
    assert target.read_text() == "new"
    assert target.stat().st_mode & 0o777 == 0o600


@posix
def test_the_longest_file_name_can_be_written(tmp_path):
    files.write_file(tmp_path / ("n" * 250), "text")
    assert (tmp_path / ("n" * 250)).read_text() == "text"


def test_an_output_is_tried_without_leaving_a_trace(tmp_path):
    files.require_writable(tmp_path / "new")
    for path in (tmp_path, tmp_path / "absent" / "new", f"{tmp_path}/new/", ""):
        with pytest.raises(ckp.InputError, match="cannot write the file"):
            files.require_writable(path)
    assert not list(tmp_path.iterdir())


@pytest.fixture
def hold(monkeypatch):
    """Makes a file refuse to be opened for writing, as one that is open in Excel does."""

    def hold(name):
        def opened(path, mode):
            if os.path.basename(path) == name:
                raise PermissionError(13, "Permission denied")
            return open(path, mode)

        monkeypatch.setattr(files, "open", opened, raising=False)

    return hold


def test_an_open_output_is_refused_before_the_search(run, hold):
    write_output("plan.csv", "old")
    hold("plan.csv")
    code, out, err = run("plan o.csv --stock-width 9 --out plan.csv", o="length,qty|4,2")
    assert (code, out) == (2, "") and "open in another program" in err


def test_an_output_that_is_opened_during_the_search_is_written_beside_it(hold, write, tmp_path):
    write(o="width,kg|200,11500", c="width,kg,count|1212,12000,2")
    write_output("r.csv", "old\n")
    plan = ckp.slit("o.csv", "c.csv", remaining="r.csv", progress=lambda _: hold("r.csv"))
    assert "r (2).csv" in plan.warnings[0] and "1212" in (tmp_path / "r (2).csv").read_text()
    assert (tmp_path / "r.csv").read_text() == "old\n"


def test_one_output_that_fails_costs_no_other(run, monkeypatch, tmp_path):
    replace = os.replace

    def failing(draft, target):
        if target.name == "a.csv":
            raise OSError(28, "No space left on device")
        replace(draft, target)

    monkeypatch.setattr(os, "replace", failing)
    flags = "--out a.csv --remaining b.csv --report c.html"
    code, out, err = run(f"plan o.csv --stock-width 9 {flags}", o="length,qty|4,2")
    assert code == 1 and "Pattern 1" in out and "No space left" in err
    assert (tmp_path / "b.csv").exists() and (tmp_path / "c.html").exists()
