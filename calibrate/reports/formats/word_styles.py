"""An empty Word document with the styles of a technical note, so that a user can restyle it."""

from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

TEXT_WIDTH = 16.6  # cm
TABLE_STYLE = "Note Table"
_FONT = "Times New Roman"  # as a subscript, its g cannot be taken for its q
# Each paragraph style's size, the space before and after it, in points, and whether it is bold.
_STYLES = {
    "Normal": (11, 0, 5, False),
    "Title": (21, 0, 2, True),
    "Subtitle": (13, 0, 6, False),
    "Heading 1": (14, 12, 4, True),
    "Heading 2": (12, 8, 3, True),
    "Caption": (10, 8, 3, True),
    "List Bullet": (11, 0, 3, False),
    "Footer": (9, 0, 0, False),
    "Table Text": (9.5, 1, 1, False),
    "Table Heading": (9.5, 1, 1, True),
    "Table Note": (9, 3, 8, False),
    "Figure": (11, 0, 0, False),
    "Caution": (11, 0, 5, False),
    "Equation Label": (11, 4, 2, False),
    "Equation": (11, 0, 6, False),
    "Reference": (10, 0, 3, False),
    "Command": (9, 0, 3, False),
    "Form": (11, 6, 4, False),
}


def word_xml(text: str) -> Any:
    """An element from its markup, in which the prefix w needs no declaration."""
    return parse_xml(f"<w:part {nsdecls('w')}>{text}</w:part>")[0]


def styled_document(language: str) -> Any:
    word = docx.Document()
    page = word.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)  # A4
    page.left_margin = page.right_margin = Cm((21 - TEXT_WIDTH) / 2)
    page.top_margin, page.bottom_margin, page.footer_distance = Cm(2), Cm(2), Cm(1)
    for each in word.styles.element.iter(qn("w:lang")):  # the dictionary of the spelling check
        each.set(qn("w:val"), "en-GB" if language == "en" else language)
    for setting in word.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")
    for name, look in _STYLES.items():
        _define(word.styles, name, *look)
    _refine(word.styles)
    _number_headings(word)
    word.styles.element.append(_table_style())
    return word


def _define(styles: Any, name: str, size: float, before: float, after: float, bold: bool) -> None:
    if name not in styles:
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    style = styles[name]
    # The template's own fonts, rules and tabs would win over ours.
    for old in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs | .//w:contextualSpacing"):
        old.getparent().remove(old)
    style.font.name, style.font.size, style.font.bold = _FONT, Pt(size), bold
    style.font.color.rgb = RGBColor(0, 0, 0)
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0


def _refine(styles: Any) -> None:
    for name in ("Caption", "Equation Label", "Figure", "Table Heading"):
        styles[name].paragraph_format.keep_with_next = True
    for name in ("Equation Label", "Footer"):
        stops = styles[name].paragraph_format.tab_stops
        stops.add_tab_stop(Cm(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    styles["Figure"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    styles["Command"].font.name = "Courier New"
    for name in ("Reference", "Command"):
        hanging = styles[name].paragraph_format
        hanging.left_indent, hanging.first_line_indent = Cm(0.6), Cm(-0.6)
    styles["Caution"].paragraph_format.left_indent = Cm(0.25)
    spacing = styles["Caution"].element.pPr.find(qn("w:spacing"))
    bar = '<w:left w:val="single" w:sz="18" w:space="4" w:color="D55E00"/>'
    spacing.addprevious(word_xml(f"<w:pBdr>{bar}</w:pBdr>"))
    spacing.addprevious(word_xml('<w:shd w:val="clear" w:color="auto" w:fill="FDF1E7"/>'))


def _number_headings(word: Any) -> None:
    """Word numbers them itself, so a section that a user adds renumbers the rest."""
    levels = "".join(
        f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="decimal"/>'
        f'<w:pStyle w:val="Heading{level + 1}"/><w:lvlText w:val="{text}"/>'
        '<w:pPr><w:ind w:left="510" w:hanging="510"/></w:pPr></w:lvl>'
        for level, text in enumerate(("%1", "%1.%2"))
    )
    numbering, free = word.part.numbering_part.element, 90
    scheme = word_xml(f'<w:abstractNum w:abstractNumId="{free}">{levels}</w:abstractNum>')
    numbering.find(qn("w:num")).addprevious(scheme)
    number = numbering.add_num(free).numId
    for level in range(2):
        own = word.styles[f"Heading {level + 1}"].element.pPr.get_or_add_numPr()
        own.get_or_add_ilvl().val, own.get_or_add_numId().val = level, number


def _table_style() -> Any:
    """Rules above and below, as the standards print their tables."""
    rules = "".join(
        f'<w:{side} w:val="single" w:sz="{size}" w:space="0" w:color="{colour}"/>'
        for side, size, colour in (
            ("top", 8, "000000"),
            ("bottom", 8, "000000"),
            ("insideH", 2, "BBBBBB"),
        )
    )
    margins = '<w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/>'
    return word_xml(
        f'<w:style w:type="table" w:customStyle="1" w:styleId="NoteTable">'
        f'<w:name w:val="{TABLE_STYLE}"/><w:basedOn w:val="TableNormal"/>'
        f"<w:tblPr><w:tblBorders>{rules}</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar>"
        "</w:tblPr></w:style>"
    )
