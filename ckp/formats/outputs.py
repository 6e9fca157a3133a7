"""Writing the files that a user names, without replacing anything of the user's.

ckp may replace a file that is empty, or that is as ckp wrote it at that path. To tell, it keeps a
receipt for each output: an empty file, named by a digest of the real path and the content. A
receipt is made before its output is, and is never changed, so processes need no lock.
"""

import hashlib
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from ckp.base.errors import InputError
from ckp.formats.files import PathLike, is_held, require_writable, write_file
from ckp.formats.user_folders import data_folder

# Beyond so many receipts in one folder, the oldest tenth goes.
MOST_RECEIPTS = 10_000
# Holds the receipts beside the outputs, where the user's data folder cannot be written.
LOCAL_RECEIPTS = ".ckp-outputs"

_NOT_OURS = "was not written by ckp, or has been edited since"


def require_outputs(
    outputs: Iterable[PathLike | None],
    inputs: Iterable[PathLike | None] = (),
    content: bytes | None = None,
) -> None:
    """Refuse, before any long work, an output that cannot be written or would replace user data.

    If the `content` is known already, a file that holds just that passes too.
    """
    taken = [path for path in inputs if path is not None]
    for output in outputs:
        if output is not None:
            require_writable(output)
            if any(_same_file(output, path) for path in taken):
                raise InputError(f"{output}: this command uses that file already. Give a new name")
            if not _is_replaceable(output, _stored_digest(output), content):
                raise InputError(
                    f"{output}: this file {_NOT_OURS}. Give another name, or delete it"
                )
            taken.append(output)


def write_output(path: PathLike, content: str | bytes) -> str | None:
    """Write a result to the path or, if the file there must stay, beside it.

    In that case, return a sentence that says so.
    """
    data = content.encode() if isinstance(content, str) else content
    stored, held = _stored_digest(path), is_held(path)
    if not held and _is_replaceable(path, stored, data):
        _write(path, data, stored)
        return None
    names = (Path(path).with_stem(f"{Path(path).stem} ({number})") for number in count(2))
    other = next(n for n in names if not os.path.lexists(n) or _stored_digest(n) == _digest(data))
    if not os.path.lexists(other):
        _write(other, data, None)
    cause = "is open in another program" if held else _NOT_OURS
    return f"{path} {cause}, so {other} was written in its place"


def _is_replaceable(path: PathLike, stored: str | None, content: bytes | None) -> bool:
    if stored in (None, _digest(b""), content and _digest(content)):
        return True
    return any(map(os.path.exists, _receipts(path, stored)))


def _write(path: PathLike, data: bytes, replaced: str | None) -> None:
    """Write the file, and put its receipt in the place of that of the `replaced` content."""
    digest = _digest(data)
    for receipt in _receipts(path, digest) if replaced or not os.path.exists(path) else ():
        with suppress(OSError):  # a missing receipt must not cost the output
            receipt.parent.mkdir(parents=True, exist_ok=True)
            receipt.touch()
            _prune(receipt.parent)
            break
    write_file(path, data)
    for receipt in _receipts(path, replaced) if replaced not in (None, digest) else ():
        with suppress(OSError):
            receipt.unlink()


def _receipts(path: PathLike, digest: str | None) -> list[Path]:
    """Return the places where the receipt for this content at this path may be, best first."""
    target = Path(os.path.realpath(path))
    name = _digest(os.fsencode(f"{digest} {os.path.normcase(target)}"))
    local = target.parent / LOCAL_RECEIPTS / name
    try:
        return [data_folder() / "outputs" / name, local]
    except RuntimeError:  # the user has no home folder
        return [local]


def _prune(folder: Path) -> None:
    with suppress(OSError):  # another process may be pruning too
        if len(names := os.listdir(folder)) > MOST_RECEIPTS:
            names.sort(key=lambda name: os.path.getmtime(folder / name))
            for name in names[: -MOST_RECEIPTS * 9 // 10]:
                os.unlink(folder / name)


def _stored_digest(path: PathLike) -> str | None:
    """Return the digest of a regular file's content, or None if there is no such file."""
    if not os.path.isfile(path):
        return None
    digest = hashlib.sha256()
    try:
        with open(path, "rb") as file:
            while block := file.read(2**20):
                digest.update(block)
    except OSError:
        return "unreadable"
    return digest.hexdigest()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _same_file(output: PathLike, other: PathLike) -> bool:
    try:
        return os.path.samefile(output, sys.stdin.fileno() if other == "-" else other)
    except (OSError, ValueError, AttributeError):
        return other != "-" and os.path.realpath(output) == os.path.realpath(other)
