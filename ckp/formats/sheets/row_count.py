"""A quick count of a table file's rows, so that one with far too many is never parsed."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from itertools import accumulate, chain, pairwise

from ckp.base.errors import InputError
from ckp.base.limits import MAX_FILE_BYTES, MAX_FILLED_ROWS

# A line end between quotes is part of a cell.
_TEXT_ROW = re.compile(r'(?=[^\r\n])[^\r\n"]*(?:"[^"]*"[^\r\n"]*){0,1000}')
_DIGIT = re.compile("[0-9]")
_XML_ROW = re.compile(rb"<(?:\w+:)?(?:table-)?row\b[^<>]*>")
_XML_VALUE = re.compile(rb"<(?:\w+:)?[vtp](?: [^<>]*)?>[^<]")
_REPEATS = re.compile(rb'number-rows-repeated="([0-9]{1,18})"')


def refuse_many_rows(data: bytes, path: str) -> None:
    """Raise InputError if the file has more filled rows than any table, with room for headings."""
    rows = _workbook_rows(data) if data.startswith(b"PK\x03\x04") else _text_rows(data)
    if any(count > MAX_FILLED_ROWS for count in accumulate(rows)):
        raise InputError(
            f"{path}: the file has more than {MAX_FILLED_ROWS:,} rows. Copy the rows to plan into "
            "a new file, or choose them with --where or --sheet"
        )


def _text_rows(data: bytes) -> Iterator[int]:
    """Yield 1 for each row with a figure."""
    text = data.decode(json.detect_encoding(data), "replace")
    if max(text.count("\n"), text.count("\r")) >= MAX_FILLED_ROWS and "\0" not in text:
        yield from (1 for row in _TEXT_ROW.finditer(text) if _DIGIT.search(row[0]))


def _workbook_rows(data: bytes) -> Iterator[int]:
    """Yield how many rows each row element with a value stands for."""
    for xml in _sheets_xml(data):
        for row, following in pairwise(chain(_XML_ROW.finditer(xml), [None])):
            end = following.start() if following else len(xml)
            if row and _XML_VALUE.search(xml, row.end(), end):
                yield int(repeats[1]) if (repeats := _REPEATS.search(row[0])) else 1


def _sheets_xml(data: bytes) -> list[bytes]:
    """Return nothing for a damaged or oversized workbook, which its reader then refuses."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > MAX_FILE_BYTES:
                return []
            sheets = (m for m in members if re.search(r"worksheets/|^content\.xml", m.filename))
            return [archive.open(sheet).read(sheet.file_size) for sheet in sheets]
    except Exception:
        return []
