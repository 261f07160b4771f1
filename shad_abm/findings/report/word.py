"""A document as a Word file, in Word's own styles and caption fields so that it can be edited."""

import datetime
import io
import re
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.image.exceptions import (
    InvalidImageStreamError,
    UnexpectedEndOfFileError,
    UnrecognizedImageError,
)
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from shad_abm.common.errors import InputError
from shad_abm.findings.findings import Shown
from shad_abm.findings.report.document import Block, Document

_WIDTH_IN, _TALLEST_IN = 6.5, 7.5
_LETTER_IN, _PADDING_IN = 0.066, 0.17
_STYLES = {
    "text": "Normal",
    "lead": "Normal",
    "bullet": "List Bullet",
    "answer": "Answer",
    "warning": "Warning",
}
_STYLES |= {"command": "Command", "heading": "Heading 1", "subheading": "Heading 2"}
_LONGEST_PROPERTY = 255
_SHORT_TABLE = 12  # rows, which are kept on one page
_NEGATIVE = re.compile(r"(?<![^\s(])-(?=\d)")


def as_word(document: Document) -> bytes:
    file = _blank(document)
    file.add_paragraph(document.title, "Title")
    for heading, value in document.byline.items():
        line = file.add_paragraph(style="No Spacing")
        line.add_run(f"{heading}: ").bold = True
        line.add_run(value)
    for block in document.blocks:
        if block.table is not None:
            _caption(file, block).paragraph_format.keep_with_next = True
            _table(file, block.table)
        elif block.kind == "figure":
            _picture(file, block)
            _caption(file, block)
        else:
            text = f"{block.number}. {block.text}" if block.number else block.text
            text = _with_minus(text) if block.kind == "answer" else text
            paragraph = file.add_paragraph(text, _STYLES[block.kind])
            paragraph.paragraph_format.keep_with_next = block.kind in ("lead", "command") or None
            paragraph.paragraph_format.page_break_before = block.number == "Appendix A" or None
    saved = io.BytesIO()
    file.save(saved)
    return saved.getvalue()


def _with_minus(text: str) -> str:
    """Word may end a line at a hyphen, which would leave a loss looking like a gain."""
    return _NEGATIVE.sub("\N{MINUS SIGN}", text)


def _blank(document: Document) -> Any:
    file: Any = docx.Document()
    about, page, styles = file.core_properties, file.sections[0], file.styles
    about.title = document.title[:_LONGEST_PROPERTY]
    about.author = about.last_modified_by = document.byline.get("Prepared by", "")[
        :_LONGEST_PROPERTY
    ]
    about.comments = ""
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    page.left_margin = page.right_margin = Inches(1)
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    _field(footer, "PAGE", "1")

    styles["Normal"].font.name, styles["Normal"].font.size = "Arial", Pt(10)
    styles["Normal"].paragraph_format.space_after = Pt(7)
    styles["Caption"].font.color.rgb = RGBColor(0, 0, 0)
    styles["Caption"].paragraph_format.space_before = Pt(8)
    for name in ("Answer", "Warning", "Command", "Table Text"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    styles["Answer"].paragraph_format.left_indent = Inches(0.3)
    styles["Answer"].font.color.rgb = RGBColor(0, 0x3C, 0x64)
    styles["Warning"].font.bold = True
    styles["Warning"].font.color.rgb = RGBColor(0xA0, 0x20, 0)
    styles["Command"].font.name, styles["Command"].font.size = "Courier New", Pt(9)
    cell = styles["Table Text"]
    cell.font.size = Pt(8.5)
    cell.paragraph_format.space_before = cell.paragraph_format.space_after = Pt(1.5)
    cell.paragraph_format.line_spacing = 1
    return file


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    field = OxmlElement("w:fldSimple", {qn("w:instr"): instruction})
    run = paragraph.add_run(shown).element
    run.addprevious(field)
    field.append(run)


def _caption(file: Any, block: Block) -> Any:
    kind = block.kind.capitalize()
    paragraph = file.add_paragraph(f"{kind} ", "Caption")
    _field(paragraph, f"SEQ {kind} \\* ARABIC", block.number)
    paragraph.add_run(f". {block.text}")
    return paragraph


def _picture(file: Any, block: Block) -> None:
    paragraph = file.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    try:
        picture = paragraph.add_run().add_picture(io.BytesIO(block.png))
    except (InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError):
        raise InputError(
            f"the picture for Figure {block.number} is damaged. Restore the original."
        ) from None
    scale = min(1, Inches(_WIDTH_IN) / picture.width, Inches(_TALLEST_IN) / picture.height)
    picture.width, picture.height = int(picture.width * scale), int(picture.height * scale)
    paragraph.runs[0].element.xpath(".//wp:docPr")[0].set("descr", block.text)


def _table(file: Any, shown: Shown) -> None:
    rows = [shown.headings, *shown.rows]
    table = file.add_table(len(rows), len(shown.headings), "Table Grid")
    table.autofit = False
    widths = [Inches(width) for width in _widths_in(shown)]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    text_style = file.styles["Table Text"]
    for number, (row, texts) in enumerate(zip(table.rows, rows, strict=True)):
        marks = row.cells[0].paragraphs[0].paragraph_format.element.getparent().getparent()
        for mark in ("w:cantSplit", "w:tblHeader")[: 1 + (number == 0)]:
            marks.get_or_add_trPr().append(OxmlElement(mark))
        together = number == 0 or number < len(shown.rows) <= _SHORT_TABLE
        for place, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            cell.width, paragraph = widths[place], cell.paragraphs[0]
            paragraph.paragraph_format.element.style = text_style.style_id
            run = paragraph.add_run(_with_minus(text) if place >= shown.left else text)
            run.bold = number == 0 or None
            paragraph.paragraph_format.keep_with_next = together or None
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if place >= shown.left else None
    file.add_paragraph(style="No Spacing")


def _widths_in(shown: Shown) -> list[float]:
    """Room for each column's longest word, and the rest shared by how much text would wrap."""
    least, wanted = [], []
    for heading, *cells in zip(shown.headings, *shown.rows, strict=True):
        longest_word = max(map(len, " ".join([heading, *cells, "-"]).split()))
        least.append(_PADDING_IN + _LETTER_IN * min(longest_word, 28))
        wanted.append(
            max(_LETTER_IN * min(max(map(len, cells)), 90) + _PADDING_IN - least[-1], 0.15)
        )
    spare = max(_WIDTH_IN - sum(least), 0)
    widths = [a + spare * b / sum(wanted) for a, b in zip(least, wanted, strict=True)]
    return [width * _WIDTH_IN / sum(widths) for width in widths]
