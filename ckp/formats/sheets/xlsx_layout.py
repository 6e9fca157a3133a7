"""The merged cells and the hidden rows of an .xlsx workbook, from its XML.

openpyxl gives these only by making an object of every cell, however many a merged block claims.
"""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from ckp.formats.sheets.sheet import Merge


class SheetLayout(NamedTuple):
    merges: list[Merge]
    hidden_rows: set[int]


def sheet_layouts(data: bytes) -> dict[str, SheetLayout]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = set(archive.namelist())
        roots = _related(archive, "") if "_rels/.rels" in members else {}
        book = next(
            (path for kind, path in roots.values() if kind.endswith("/officeDocument")),
            "xl/workbook.xml",
        )
        parts = _related(archive, book)
        return {
            sheet["name"]: _layout(archive, path)
            for _, sheet in _elements(archive, book, "sheet")
            if (path := parts.get(sheet.get("id", ""), ("", ""))[1]) in members
        }


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Return the kind and the path of each part that this one refers to, by its id."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    return {
        link["Id"]: (
            link.get("Type", ""),
            posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
        )
        for _, link in _elements(archive, listing, "Relationship")
    }


def _layout(archive: zipfile.ZipFile, path: str) -> SheetLayout:
    from openpyxl.utils import range_boundaries

    layout, row = SheetLayout([], set()), 0
    for tag, attributes in _elements(archive, path, "row", "mergeCell"):
        if tag == "row":
            row = int(float(attributes.get("r", row + 1)))
            if attributes.get("hidden") in ("1", "true") or attributes.get("ht") == "0":
                layout.hidden_rows.add(row)
            continue
        left, top, right, bottom = range_boundaries(attributes["ref"])
        if left and top and right and bottom and left <= right and top <= bottom:
            layout.merges.append(Merge(range(top, bottom + 1), range(left, right + 1)))
    return layout


def _elements(
    archive: zipfile.ZipFile, path: str, *tags: str
) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each element with one of the tags, and its attributes, without their prefixes."""
    found: list[tuple[str, dict[str, str]]] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if (tag := name.rpartition(":")[2]) in tags:
            found.append((tag, {key.rpartition(":")[2]: text for key, text in attributes.items()}))

    def refuse(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    with archive.open(path) as file:
        while chunk := file.read(2**20):
            parser.Parse(chunk)
            yield from found
            found.clear()
