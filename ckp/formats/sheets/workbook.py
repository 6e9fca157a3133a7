"""The sheets of a table file, whichever kind its content shows it to be."""

import copy
import io
import re
import zipfile
from functools import partial

from ckp.base.errors import DependencyError, InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_FILE_BYTES
from ckp.formats.sheets.ods import read_ods
from ckp.formats.sheets.sheet import Sheet, SizeLimit, lines_in
from ckp.formats.sheets.xls import read_xls
from ckp.formats.sheets.xlsx import read_xlsx

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_STRICT = b'"http://purl.oclc.org/ooxml/spreadsheetml/main"'
_SHEET_PART = re.compile(r"worksheets/|^content\.xml")
_ROW_ENDS = (b"</v></c></row>", b"</text:p></table:table-cell></table:table-row>")
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, limit: SizeLimit) -> list[Sheet]:
    try:
        if data.startswith(_OLE):
            sheets = read_xls(data, limit)
        else:
            is_ods = "content.xml" in _members(data, limit)
            sheets = read_ods(data, limit) if is_ods else read_xlsx(data, limit)
    except (InputError, DependencyError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever zlib or their parsers raise
        raise InputError(
            f"{limit.path}: cannot read this as a workbook ({shown(str(error))}). "
            "Save it as .xlsx or CSV, without a password"
        ) from None
    for sheet in sheets:
        _drop_covered_cells(sheet, limit)
    return sheets


def _members(data: bytes, limit: SizeLimit) -> list[str]:
    """Return the members' names. Their declared sizes, at which zipfile stops, are limited."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(
                f"{limit.path}: unpacked, the workbook is larger than {MAX_FILE_BYTES >> 20} MiB"
            )
        if "xl/workbook.xml" in archive.namelist() and _STRICT in archive.read("xl/workbook.xml"):
            raise InputError(
                f"{limit.path}: ckp cannot read the Strict Open XML format. "
                "Save the file as an ordinary Excel workbook (.xlsx)"
            )
        # Parsing a row is slow. One that ends in a value is seen at once, while it is unpacked.
        early = copy.copy(limit)
        for name in filter(_SHEET_PART.search, archive.namelist()):
            for block in iter(partial(archive.open(name).read, 2**20), b""):
                early.add(
                    0, 0, sum(block.count(end) - block.count(b">" + end) for end in _ROW_ENDS)
                )
        return archive.namelist()


def _drop_covered_cells(sheet: Sheet, limit: SizeLimit) -> None:
    """Take out the values that a file keeps under merged cells, where nobody sees them."""
    for rows, columns in sheet.merges:
        for row, cells in lines_in(sheet.lines, rows):
            limit.add(row, 1)
            for at in columns if len(columns) < len(cells) else list(cells):
                if at in columns and (row, at) != (rows[0], columns[0]):
                    cells.pop(at, None)
    sheet.lines[:] = [line for line in sheet.lines if line[1]]
