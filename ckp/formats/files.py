"""Reading and writing whole files, with errors that name the file."""

import codecs
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
# Those that spreadsheets save. Among all that chardet knows, a short list would match a rare one.
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le"),
    *("utf-32-be", "cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp866", "cp932", "cp949"),
    *("gb18030", "big5hkscs"),
)


class WriteError(InputError, OSError):
    """The system failed while a file was being written, as when the disk is full."""


@dataclass(frozen=True, eq=False, repr=False)
class MemoryFile:
    """A file's content, which can be read wherever a path can. Its `name` is for messages."""

    name: str
    data: bytes

    def __fspath__(self) -> str:
        return self.name

    def __str__(self) -> str:
        return self.name


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name in front of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_bytes(path: PathLike) -> bytes:
    """Return the whole file. The name "-" stands for standard input."""
    data = path.data if isinstance(path, MemoryFile) else _stored(path)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is larger than {MAX_FILE_BYTES >> 20} MiB")
    return data


def _stored(path: PathLike) -> bytes:
    if path == "-" and sys.stdin is None:
        raise InputError("-: standard input is closed")
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(Path(path), "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"{path}: cannot read the file: {_cause(error)}") from None


def read_text(path: PathLike) -> str:
    """Return the text of a JSON file, or of one that is in Unicode as JSON is."""
    return json_text(read_bytes(path), path)


def json_text(data: bytes, path: PathLike) -> str:
    return decode(data, path, json.detect_encoding(data))[0]


def decode(data: bytes, path: PathLike, encoding: str = "") -> tuple[str, str]:
    """Return a file's text and its encoding, which chardet finds unless it is given.

    A byte-order mark outweighs a given encoding, which may be meant for another file.
    """
    if not encoding or data.startswith(_MARKS):
        import chardet

        found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS)
        encoding = found["encoding"] or "utf-8"
    try:
        (text := data.decode(encoding)).encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}: line {line} is not valid {encoding.upper()}; save the file as UTF-8"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"encoding: {shown(encoding)} is not a known text encoding") from None
    return text, encoding


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write atomically: a reader finds the old file or the whole new one. Text is UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if _is_special(path):
            Path(path).write_bytes(data)  # a pipe or a device must not be replaced
            return
        target = Path(os.path.realpath(path))
        draft = _draft(target)
        try:
            with open(draft, "wb") as file:
                if target.exists():
                    draft.chmod(target.stat().st_mode & 0o777)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise unwritten(path, error) from None
    except ValueError as error:
        raise _unwritable(path, error) from None


def unwritten(path: PathLike, error: OSError | MemoryError) -> WriteError:
    return WriteError(str(_unwritable(path, error)))


def is_held(path: PathLike) -> bool:
    """Return whether another program keeps the file from being written, as Excel does."""
    if not os.path.isfile(path) or not os.access(path, os.W_OK):
        return False
    try:
        open(path, "r+b").close()
    except PermissionError:
        return True
    except OSError:
        pass  # the writing will say what is wrong
    return False


def require_writable(path: PathLike | None) -> None:
    """Refuse an output path before the long work that it is for. None is no output."""
    if path is None:
        return
    try:
        if os.path.isdir(path or ".") or os.fspath(path).endswith(("/", os.sep)):
            raise ValueError("it names a folder")
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise ValueError("it is read-only")
        if is_held(path):
            raise ValueError("it is open in another program. Close it there")
        if not _is_special(path):
            draft = _draft(Path(os.path.realpath(path)))
            draft.touch()
            draft.unlink()
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None


def _is_special(path: PathLike) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _draft(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{os.getpid()}.tmp")


def _unwritable(path: PathLike, error: Exception) -> InputError:
    return InputError(f"{path}: cannot write the file: {_cause(error)}")


def _cause(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    return getattr(error, "strerror", None) or str(error)
