"""The bytes of a text file as text, in whichever encoding a spreadsheet saved it."""

import codecs
from collections.abc import Callable

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.formats.sheets.code_pages import code_page

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WIDE = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]
_SAMPLE_BYTES = 2**14

# How much of a header can be recognised in a text.
Score = Callable[[str], int]


def decode(
    data: bytes,
    path: str,
    encoding: str | None,
    note: Callable[[str], None],
    score: Score = lambda text: 0,
) -> str:
    """Return the text, by its byte-order mark, or else `encoding`, or what the bytes allow."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _detect(data, path, note, score)
    try:
        text = data.decode(encoding)
        text.encode()
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}, row {row}: the text is not valid {encoding}. "
            "Save the file as CSV UTF-8, or name its encoding with --encoding"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"--encoding: {shown(encoding)} is not a known text encoding") from None
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, row {row}: a NUL character. The file is damaged, or is no table")
    # Joined files have marks inside, and DOS programs end a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a")


def _detect(data: bytes, path: str, note: Callable[[str], None], score: Score) -> str:
    if b"\0" in data:
        return _wide_encoding(data[:_SAMPLE_BYTES])
    # Text that is mostly UTF-8 is damaged, and not in some code page.
    text = data.decode(errors="ignore")
    invalid, accented = (
        len(data) - len(text.encode()),
        len(text) - len(text.encode("ascii", "ignore")),
    )
    if invalid > accented:
        page = code_page(
            data, path, lambda name: score(data[:_SAMPLE_BYTES].decode(name, "replace"))
        )
        note(f"{path}: read as {page}. If names look wrong, give --encoding")
        return page
    return "utf-8"


def _wide_encoding(sample: bytes) -> str:
    """Return the UTF-16 or UTF-32 in which the digits and line ends are ASCII, or else UTF-8."""

    def plain_signs(encoding: str) -> int:
        text = sample.decode(encoding, "replace")
        is_table = "\0" not in text and ("\n" in text or "\r" in text)
        return len(text.encode("ascii", "ignore")) * is_table

    best = max(_WIDE, key=plain_signs)
    return best if plain_signs(best) > 2 else "utf-8"
