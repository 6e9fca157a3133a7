"""The sheets of a workbook, whichever kind its content shows it to be."""

import io
import zipfile

from ckp.base.errors import DependencyError, InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_FILE_BYTES
from ckp.formats.sheets.ods import read_ods
from ckp.formats.sheets.sheet import Sheet
from ckp.formats.sheets.xls import read_xls
from ckp.formats.sheets.xlsx import read_xlsx

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, path: str) -> list[Sheet]:
    try:
        if data.startswith(_OLE):
            return read_xls(data, path)
        return (read_ods if "content.xml" in _members(data, path) else read_xlsx)(data, path)
    except (InputError, DependencyError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever zlib or their parsers raise
        raise InputError(
            f"{path}: cannot read this as a workbook ({shown(str(error))}). "
            "Save it as .xlsx or CSV, without a password"
        ) from None


def _members(data: bytes, path: str) -> list[str]:
    """Return the members' names. Their declared sizes, at which zipfile stops, are limited."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: unpacked, the workbook is larger than {MAX_FILE_BYTES >> 20} MiB"
            )
        return archive.namelist()
