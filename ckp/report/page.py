"""A self-contained, printable HTML page, and its pieces. All text given to them is escaped."""

import html
from collections.abc import Iterable, Sequence

from ckp.base.terminal import Cell, alignment, cell, safe

# Every rule is scoped, because a notebook shares its page with us.
_STYLE = """
.ckp{font:14px/1.45 system-ui,sans-serif;color:#1f2933;background:#fff;max-width:980px;
margin:0 auto;padding:12px;overflow-wrap:anywhere;print-color-adjust:exact}
.ckp h1{font-size:24px;margin:8px 0 12px}
.ckp h2{font-size:16px;margin:22px 0 6px;padding-top:10px;border-top:1px solid #cbd2d9;
break-after:avoid}
.ckp h3{font-size:14px;margin:14px 0 4px;break-after:avoid}
.ckp section,.ckp tr,.ckp svg{break-inside:avoid}
.ckp svg{display:block;margin:6px 0}
.ckp table{border-collapse:collapse;margin:8px 0;font-variant-numeric:tabular-nums}
.ckp th,.ckp td{padding:3px 10px;text-align:left;vertical-align:top;overflow-wrap:break-word;
max-width:40em;border-bottom:1px solid #e4e7eb}
.ckp th{border-bottom-color:#1f2933;vertical-align:bottom}
.ckp .right{text-align:right}
.ckp td.right,.ckp td.short{white-space:nowrap}
.ckp dl{display:flex;flex-wrap:wrap;gap:8px 32px;margin:8px 0}
.ckp dt{color:#52606d;font-size:12px;float:none;width:auto;padding:0}
.ckp dd{margin:0;font-size:18px;font-weight:600;float:none;width:auto}
.ckp .beside{display:flex;flex-wrap:wrap;gap:0 24px;align-items:flex-start}
.ckp p{margin:6px 0}
.ckp .stamp{color:#52606d}
.ckp .alert{font-weight:600;border:2px solid #b42318;padding:6px 10px}
.ckp .knives{font-size:16px;font-weight:600}
@media print{.ckp{font-size:10.5px;padding:0}.ckp .sheet{break-before:page;break-inside:auto}
.ckp th,.ckp td{padding:1px 6px}.ckp .knives{font-size:14px}
.ckp .sheet>h2{margin-top:0;padding-top:0;border:0}.ckp .new-page{break-before:page}}
"""
# Only a whole document may say how its pages look.
_PAGES = """<style>@page{margin:12mm 10mm 14mm;@bottom-right{font:9px system-ui,sans-serif;
content:"Page " counter(page) " of " counter(pages)}}</style>"""
_LONGEST_UNBROKEN = 12
NEW_PAGE = '<div class="new-page"></div>'


def escape(text: str) -> str:
    """Text that is safe in an element or a quoted attribute, in HTML and in XML."""
    return html.escape(safe(text))


def tag(name: str, text: str, style: str = "") -> str:
    """A heading, a paragraph or another element that holds only text, in a class of the styles."""
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(text)}</{name}>"


def warnings(sentences: Iterable[str]) -> str:
    return "".join(tag("p", f"Warning: {sentence}", "alert") for sentence in sentences)


def table(header: Sequence[str], rows: Iterable[Sequence[Cell]], align: str = "") -> str:
    """The same table as `terminal.table`, in HTML."""
    body = list(rows)
    sides = [
        ' class="right"' if side == ">" else "" for side in alignment(body, len(header), align)
    ]

    def line(name: str, row: Sequence[Cell]) -> str:
        cells = zip(row, sides, strict=True)
        return f"<tr>{''.join(_cell(name, side, cell(value)) for value, side in cells)}</tr>"

    lines = "".join(line("td", row) for row in body)
    return f"<table><thead>{line('th', header)}</thead><tbody>{lines}</tbody></table>"


def _cell(name: str, side: str, text: str) -> str:
    """A date, or a figure with its unit, stays on one line."""
    short = name == "td" and len(text) <= _LONGEST_UNBROKEN and (" " in text or "-" in text)
    style = side or ' class="short"' * short
    return f"<{name}{style}>{escape(text)}</{name}>"


def rows(grid: Sequence[Sequence[Cell]]) -> str:
    """A table whose first row is its header."""
    return table(list(map(str, grid[0])), grid[1:])


def side_by_side(*markup: str) -> str:
    """As far as there is room."""
    return f'<div class="beside">{"".join(markup)}</div>'


def figures(pairs: Iterable[tuple[str, Cell]]) -> str:
    """A row of headline figures, each under its name."""
    cells = (f"<div>{tag('dt', name)}{tag('dd', cell(value))}</div>" for name, value in pairs)
    return f"<dl>{''.join(cells)}</dl>"


def section(heading: str, *markup: str, sheet: bool = False) -> str:
    """Markup under a heading, kept together in print. A `sheet` starts a new printed page."""
    opening = '<section class="sheet">' if sheet else "<section>"
    return f"{opening}{tag('h2', heading)}{''.join(markup)}</section>\n"


def fragment(*markup: str) -> str:
    """Markup with its styles, to sit inside another page such as a notebook."""
    return f'<div class="ckp"><style>{_STYLE}</style>\n{"".join(markup)}</div>'


def page(title: str, *markup: str) -> str:
    """A whole document, which loads nothing and runs nothing."""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        f"{tag('title', title)}{_PAGES}</head>\n"
        f"<body>{fragment(tag('h1', title), *markup)}</body></html>\n"
    )
