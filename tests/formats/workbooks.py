"""Workbooks made for tests."""

import io
import zipfile

import openpyxl


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def edit_first_sheet(path, change):
    """Rewrite the XML of the first sheet, as other programs might have written it."""
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old:
        members = {name: old.read(name) for name in old.namelist()}
    before = members["xl/worksheets/sheet1.xml"]
    members["xl/worksheets/sheet1.xml"] = after = change(before)
    assert after != before
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name, content in members.items():
            new.writestr(name, content)
