"""Text for a terminal: users' names made harmless, numbers, and aligned tables."""

import codecs
import sys
import unicodedata
from collections.abc import Iterable, Sequence

Cell = str | float | None

# Controls, line separators, lone surrogates and the marks that reorder or hide text.
_UNSAFE = {"Cc", "Cf", "Cs", "Zl", "Zp"}
_JOINERS = "\u200c\u200d"
_PLAIN = dict(zip("×–−…µ─│┌┐▒░█·", "x--~u-|++#:X.", strict=True)) | {"≤": "<=", "≥": ">="}

# An `errors=` name for any text stream: drawings fall back to ASCII, and names to escapes.
FALLBACK = "ckp-fallback"


class Spelt(float):
    """A number that a table aligns as one, and shows as its `text`."""

    text: str

    def __new__(cls, value: float, text: str) -> "Spelt":
        spelt = super().__new__(cls, value)
        spelt.text = text
        return spelt


def _fall_back(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    return "".join(_PLAIN.get(char) or ascii(char)[1:-1] for char in missing), error.end


codecs.register_error(FALLBACK, _fall_back)


def printable(text: str) -> str:
    """Return the text with only characters that standard output can encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, FALLBACK).decode(encoding)


def safe(text: str) -> str:
    """Return one line of text, with anything that a terminal would act on written as an escape."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in _UNSAFE and char not in _JOINERS
        else char
        for char in text
    )


def warning_blocks(warnings: Iterable[str]) -> list[str]:
    """Return the warnings as paragraphs to head a result."""
    return [f"WARNING: {safe(warning)}" for warning in warnings]


def columns(text: str) -> int:
    """Return how many terminal columns safe text takes."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth

    return int(wcswidth(safe(text)))


def shorten(text: str, most: int) -> str:
    """Return safe text of at most `most` columns, cut in the middle if it is longer."""
    text = safe(text)
    if columns(text) <= most:
        return text
    for kept in range(min(most, len(text)) - 1, 0, -1):
        short = f"{text[: kept - kept // 2]}…{text[len(text) - kept // 2 :]}"
        if columns(short) <= most:
            return short
    return ""


def number(value: float) -> str:
    """Return a number with thousands separators, and without float noise or trailing zeros."""
    if isinstance(value, int):
        return f"{value:,}"
    if not 1e-3 <= abs(value) < 1e15:
        return f"{value + 0.0:.6g}"
    decimals = max(0, min(6, 13 - len(f"{abs(value):.0f}")))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def cell(value: Cell) -> str:
    if isinstance(value, Spelt):
        return value.text
    return "" if value is None else safe(value) if isinstance(value, str) else number(value)


def alignment(rows: Sequence[Sequence[Cell]], size: int, align: str = "") -> str:
    """Return "<" or ">" for each column: as in `align`, and else ">" where there are numbers."""
    return align + "".join(
        ">" if any(isinstance(row[index], int | float) for row in rows) else "<"
        for index in range(len(align), size)
    )


def table(header: Sequence[str], rows: Iterable[Sequence[Cell]], align: str = "") -> str:
    """Return aligned columns of safe text. An empty `header` gives a table without one."""
    body = list(rows)
    lines = [[cell(value) for value in row] for row in ([header, *body] if header else body)]
    widths = [max(map(columns, column)) for column in zip(*lines, strict=True)]
    sides = alignment(body, len(widths), align)

    def padded(text: str, width: int, side: str) -> str:
        space = " " * (width - columns(text))
        return space + text if side == ">" else text + space

    return "\n".join("  ".join(map(padded, line, widths, sides)).rstrip() for line in lines)
