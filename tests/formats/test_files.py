import os
import sys

import pytest

import ckp
from ckp.formats import files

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
