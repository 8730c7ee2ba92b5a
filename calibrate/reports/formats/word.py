"""A document as a Word file to edit: real headings, captions, tables and equations."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from itertools import groupby
from string import Formatter
from typing import Any

import numpy as np
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.shared import Cm

from calibrate.phrases import SYMBOL, Bilingual, Label, Name, Phrase, Text, catalogue, say
from calibrate.reports.document import (
    Block,
    Caution,
    DisplayedEquation,
    Document,
    Figure,
    Paragraphs,
    Symbol,
    Table,
    is_empty,
)
from calibrate.reports.formats.word_math import equation_xml, symbol_parts
from calibrate.reports.formats.word_styles import TABLE_STYLE, TEXT_WIDTH, styled_document, word_xml

_PARAGRAPH_STYLES = {
    "bullet": "List Bullet",
    "reference": "Reference",
    "command": "Command",
    "form": "Form",
    "heading": "Heading 2",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_KEPT_WHOLE, _LINE = 18, 70  # a table of so many lines, of so many characters, is kept on one page
_CHARACTER, _PADDING = 0.16, 0.3  # cm in a table's cell
Piece = tuple[str, bool]  # some text, and whether it is a subscript


def word_file(
    document: Document, language: str, pictures: Mapping[str, bytes], kind: Text
) -> bytes:
    """`pictures` has each figure's PNG by its name. `kind` says what it is, above its title."""
    writer = _Writer(language, pictures)
    writer.front(kind, document.title)
    for section in document.sections:
        if section.title:
            writer.paragraph(section.title, "Heading 1")
        for block in section.blocks:
            writer.block(block)
    writer.word.save(content := io.BytesIO())
    return content.getvalue()


def _pieces(text: Any, language: str, spec: str = "") -> Iterator[Piece]:
    """Our own symbols get real subscripts. A user's text stays as typed, even inside a phrase."""
    if isinstance(text, Symbol):
        base, subscript = symbol_parts(text, language)
        yield from ((base, False), (subscript, True))
    elif isinstance(text, Phrase):
        template = catalogue(language)["phrases"].get(text.template, text.template)
        for wording, field, own_spec, _ in Formatter().parse(template):
            yield from _with_subscripts(wording)
            if field:
                yield from _pieces(text.values[field], language, own_spec or "")
    elif isinstance(text, list | tuple):
        for index, each in enumerate(text):
            yield "; " * bool(index), False
            yield from _pieces(each, language, spec)
    elif isinstance(text, Label | Bilingual) or (isinstance(text, Name) and _is_ours(text)):
        yield from _with_subscripts(say(text, language))
    elif isinstance(text, str):
        yield say(text, language), False
    elif not is_empty(text):
        yield from _number(say(text, language, spec))


def _is_ours(name: Name) -> bool:
    return name in catalogue("pt-BR")["names"] or name.startswith(("gamma_", "psi_"))


def _with_subscripts(text: str) -> Iterator[Piece]:
    for index, part in enumerate(re.split(SYMBOL, text)):  # between, letter, subscript, between...
        yield part, index % 3 == 2


def _number(text: str) -> Iterator[Piece]:
    """With a true minus sign, and 1.1e-03 as 1.1×10⁻³."""
    digits, _, exponent = text.partition("e")
    if exponent:
        digits += "×10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    yield digits.replace("-", "−"), False


def _add_field(paragraph: Any, instruction: str, shown: int) -> None:
    """A number that Word keeps up to date."""
    run = f"<w:r><w:t>{shown}</w:t></w:r>"
    paragraph._p.append(word_xml(f'<w:fldSimple w:instr=" {instruction} ">{run}</w:fldSimple>'))


def _column_widths(headings: list[str], rows: list[list[str]]) -> list[float]:
    """In cm. Each column gets its longest word, and the rest goes to those with most text."""
    least, wanted = [], []
    for heading, *cells in zip(headings, *rows, strict=True):
        longest_word = max(map(len, " ".join([heading, *cells]).split()), default=1)
        least.append(_PADDING + _CHARACTER * np.clip(longest_word + 1, 8, 19))
        length = max(len(heading) / 2, float(np.percentile([*map(len, cells)] or [0], 90)))
        wanted.append(max(_PADDING + _CHARACTER * min(length, 70), least[-1]))
    low, high = np.array(least), np.array(wanted)
    if low.sum() < TEXT_WIDTH < high.sum():
        high = low + (high - low) * (TEXT_WIDTH - low.sum()) / (high - low).sum()
    return list(high * TEXT_WIDTH / high.sum())


class _Writer:
    def __init__(self, language: str, pictures: Mapping[str, bytes]) -> None:
        self.word, self._language, self._pictures = styled_document(language), language, pictures
        self._counts = Counter[str]()
        # python-docx searches all styles whenever one is set by name, which is slow in a table.
        self._style_ids = {style.name: style.style_id for style in self.word.styles}

    def _plain(self, text: Any, spec: str = "") -> str:
        return _NOT_IN_XML.sub("", "".join(t for t, _ in _pieces(text, self._language, spec)))

    def _write(self, paragraph: Any, text: Any, style: str = "", spec: str = "") -> Any:
        if style:
            paragraph._p.style = self._style_ids[style]
        pieces = (piece for piece in _pieces(text, self._language, spec) if piece[0])
        for is_subscript, same in groupby(pieces, key=lambda piece: piece[1]):
            run = paragraph.add_run(_NOT_IN_XML.sub("", "".join(part for part, _ in same)))
            if is_subscript:
                run.font.subscript = True
        return paragraph

    def paragraph(self, text: Any, style: str = "") -> Any:
        return self._write(self.word.add_paragraph(), text, style)

    def front(self, kind: Text, title: Text) -> None:
        self.paragraph(kind, "Title")
        self.paragraph(title, "Subtitle")
        footer = self._write(self.word.sections[0].footer.paragraphs[0], kind, "Footer")
        footer.add_run("\t")
        _add_field(footer, "PAGE", 1)
        properties = self.word.core_properties
        properties.title, properties.language = self._plain(title)[:255], self._language
        properties.author = properties.last_modified_by = properties.comments = ""
        properties.created = properties.modified = datetime.now(UTC)

    def block(self, block: Block) -> None:
        if isinstance(block, Table):
            self._table(block)
        elif isinstance(block, Figure):
            self._figure(block)
        elif isinstance(block, DisplayedEquation):
            self._equation(block)
        elif isinstance(block, Caution):
            self.paragraph(block.text, "Caution")
        elif isinstance(block, Paragraphs):
            for text in block.texts:
                self.paragraph(text, _PARAGRAPH_STYLES[block.style])
        else:
            self.paragraph(block)

    def _add_number(self, paragraph: Any, kind: Phrase) -> None:
        self._counts[kind] += 1
        _add_field(paragraph, f"SEQ {say(kind, self._language)} \\* ARABIC", self._counts[kind])

    def _caption(self, kind: Phrase, title: Text) -> None:
        """Above its table or figure, as ABNT sets them."""
        caption = self.paragraph(kind, "Caption")
        caption.add_run(" ")
        self._add_number(caption, kind)
        caption.add_run(" – ")
        self._write(caption, title)

    def _equation(self, equation: DisplayedEquation) -> None:
        label = self.paragraph(equation.label, "Equation Label")
        label.add_run("\t(")
        self._add_number(label, Phrase("Equation"))
        label.add_run(")")
        markup = equation_xml(equation.left, equation.right, self._language)
        self.paragraph("", "Equation")._p.append(parse_xml(markup))

    def _figure(self, figure: Figure) -> None:
        self._caption(Phrase("Figure"), figure.title)
        run = self.paragraph("", "Figure").add_run()
        picture = run.add_picture(io.BytesIO(self._pictures[figure.name]), width=Cm(16))
        if picture.height > (tallest := Cm(21)):
            picture.width, picture.height = picture.width * tallest // picture.height, tallest
        picture._inline.docPr.set("descr", self._plain(figure.title))
        self.paragraph(figure.note, "Table Note")

    def _table(self, table: Table) -> None:
        self._caption(Phrase("Table"), table.title)
        specs, numeric = [column.format for column in table.columns], table.numeric
        texts = [list(map(self._plain, row, specs)) for row in table.rows]
        widths = _column_widths([self._plain(column.label) for column in table.columns], texts)
        is_short = sum(max(sum(map(len, row)), _LINE) for row in texts) <= _KEPT_WHOLE * _LINE
        grid = self.word.add_table(0, len(specs), TABLE_STYLE)
        grid.autofit = False
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = Cm(width)
        self._headings(grid, table)
        for index, row in enumerate(table.rows, start=1):
            together = is_short or index == len(table.rows)
            for cell, value, spec, is_number in zip(
                self._row(grid), row, specs, numeric, strict=True
            ):
                paragraph = self._cell(cell, "Table Text", value, spec, is_number)
                if together:
                    paragraph.paragraph_format.keep_with_next = True
        self.paragraph(table.note, "Table Note")

    def _headings(self, grid: Any, table: Table) -> None:
        if any(column.group for column in table.columns):
            cells = zip(self._row(grid, is_heading=True), table.columns, strict=True)
            for group, own in groupby(cells, key=lambda each: each[1].group):
                first, *others = (cell for cell, _ in own)
                merged = first.merge(others[-1]) if others else first
                self._cell(merged, "Table Heading", group, "", is_centred=True)
        cells = zip(self._row(grid, is_heading=True), table.columns, strict=True)
        for (cell, column), numeric in zip(cells, table.numeric, strict=True):
            self._cell(cell, "Table Heading", column.label, "", numeric)

    @staticmethod
    def _row(grid: Any, is_heading: bool = False) -> Any:
        """A new row's cells. A heading is shaded, and repeated on each page."""
        row = grid.add_row()
        row._tr.get_or_add_trPr().append(word_xml("<w:cantSplit/>"))
        if is_heading:
            row._tr.trPr.append(word_xml("<w:tblHeader/>"))
            for cell in row.cells:
                shade = word_xml('<w:shd w:val="clear" w:color="auto" w:fill="F0F0F0"/>')
                cell._tc.get_or_add_tcPr().append(shade)
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
        return row.cells

    def _cell(self, cell: Any, style: str, value: Any, spec: str, is_centred: bool) -> Any:
        paragraph = self._write(cell.paragraphs[0], value, style, spec)
        if is_centred:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        return paragraph
