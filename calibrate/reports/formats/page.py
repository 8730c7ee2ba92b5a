"""A document as one HTML page that needs no other file and no network."""

import base64
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from calibrate.phrases import Phrase, Text
from calibrate.reports.document import Block, Caution, Document, Figure, Section, Table
from calibrate.reports.formats.markup import marked_up, plain

BLOCK_STYLE = Path(__file__).with_name("blocks.css").read_text(encoding="utf-8")
_PAGE_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
_LONG = 9  # rows from which a table after the summary is folded
_MANY = 7  # panels from which a figure after the first is folded
_ONE_SHEET = 25  # rows below which a printed table is kept in one piece
_WIDE = 9  # columns from which a table is set smaller


def _table(table: Table, language: str, number: Text, folded: bool) -> str:
    kinds = [' class="number"' if numeric else "" for numeric in table.numeric]
    columns = list(zip(table.columns, kinds, strict=True))
    head = "".join(f"<th{kind}>{marked_up(each.label, language)}</th>" for each, kind in columns)
    body = "\n".join(
        "<tr>"
        + "".join(
            f"<td{kind}>{marked_up(cell, language, column.format)}</td>"
            for cell, (column, kind) in zip(row, columns, strict=True)
        )
        + "</tr>"
        for row in table.rows
    )
    title = _numbered(number, table.title, language)
    content = (
        f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody>'
        f'</table></div><p class="note">{marked_up(table.note, language)}</p>'
    )
    kind = "table" + " short" * (len(table.rows) < _ONE_SHEET) + " wide" * (len(columns) >= _WIDE)
    if not folded:
        return f'<div class="{kind}"><h3>{title}</h3>{content}</div>'
    return _folded(kind, title, Phrase("{count} rows", count=len(table.rows)), content, language)


def _numbered(number: Text, title: Text, language: str) -> str:
    ordinal = f'<span class="ordinal">{marked_up(number, language)}{". " * bool(title)}</span>'
    return ordinal * bool(number) + marked_up(title, language)


def element(
    block: Block,
    language: str,
    drawings: Mapping[str, bytes],
    number: Text = "",
    folded: bool = False,
) -> str:
    """`drawings` has the SVG of each figure to show, by its name."""
    if isinstance(block, Table):
        return _table(block, language, number, folded)
    if isinstance(block, Caution):
        return f'<p class="caution">{marked_up(block.text, language)}</p>'
    if not isinstance(block, Figure):
        return f"<p>{marked_up(block, language)}</p>"
    if block.name not in drawings:
        return ""
    image = base64.b64encode(drawings[block.name]).decode()
    figure = (
        f'<figure><div class="scroll"><img alt="{plain(block.title, language)}" '
        f'src="data:image/svg+xml;base64,{image}"></div><figcaption>'
        f"<b>{_numbered(number, block.title, language)}.</b> {marked_up(block.note, language)}"
        "</figcaption></figure>"
    )
    if not folded:
        return figure
    count = Phrase("{count} panels", count=len(block.panels))
    return _folded("many", _numbered(number, block.title, language), count, figure, language)


def _folded(kind: str, title: str, size: Phrase, content: str, language: str) -> str:
    summary = f'<h3>{title}</h3><span class="note">{marked_up(size, language)}</span>'
    return f'<details class="{kind}"><summary>{summary}</summary>{content}</details>'


def _sections(
    document: Document, language: str, drawings: Mapping[str, bytes]
) -> list[tuple[Section, str]]:
    """Each section that has any content, and that content, with figures and tables numbered."""
    sections: list[tuple[Section, str]] = []
    counts = Counter[type]()
    for section in document.sections:
        parts = []
        for block in section.drawn if section.on_page else ():
            if isinstance(block, Figure) and block.name not in drawings:
                continue
            counts[type(block)] += 1
            number, folded = "", False
            if isinstance(block, Figure):
                number = Phrase("Figure {number}", number=counts[Figure])
                folded = len(block.panels) >= _MANY and counts[Figure] > 1
            elif isinstance(block, Table):
                number = Phrase("Table {number}", number=counts[Table])
                folded = len(block.rows) >= _LONG and bool(sections)
            parts.append(element(block, language, drawings, number, folded))
        if parts:
            sections.append((section, "\n".join(parts)))
    return sections


def page(document: Document, language: str, drawings: Mapping[str, bytes]) -> bytes:
    links, sections = [], []
    for number, (section, content) in enumerate(_sections(document, language, drawings), start=1):
        heading = _numbered(str(number), section.title, language)
        links.append(f'<li><a href="#section-{number}">{heading}</a></li>')
        kind = "" if section.for_any_set else ' class="of-the-run"'
        sections.append(
            f'<section id="section-{number}"{kind}><h2>{heading}</h2>\n{content}</section>'
        )
    contents = (
        f'<nav aria-label="{plain(Phrase("Contents"), language)}"><ol>{"".join(links)}</ol></nav>'
    )
    first_screen = document.opening(language) if document.opening else ""
    lines = [
        f'<!DOCTYPE html>\n<html lang="{language}"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{plain(document.title, language)}</title>",
        f"<style>{BLOCK_STYLE}{_PAGE_STYLE}</style></head>",
        f'<body class="report{" broad" * bool(first_screen)}">',
        f"<h1>{marked_up(document.title, language)}</h1>",
        contents * (len(sections) > 1),
        f"<main>{first_screen}",
        *sections,
        "</main></body></html>\n",
    ]
    return "\n".join(lines).encode()
