"""The document's blocks, in order."""

from collections.abc import Iterator
from itertools import pairwise
from typing import assert_never

from docx.document import Document as Word

from tablegen.document import lines, palette
from tablegen.document.docx import equations, widths
from tablegen.document.docx.elements import (
    FIELD_END,
    Element,
    field,
    field_start,
    paragraph,
    parse_document,
    remove,
    run,
    tag,
    val,
    worded,
)
from tablegen.document.docx.figures import figure_run
from tablegen.document.docx.links import Links
from tablegen.document.docx.numbering import Numbering
from tablegen.document.docx.order import put
from tablegen.document.docx.pages import Area
from tablegen.document.docx.styles import LIST_DEPTH, Styles, list_style
from tablegen.document.docx.tables import table_markup
from tablegen.document.model import (
    Block,
    Contents,
    Document,
    Equation,
    Figure,
    Heading,
    Inlines,
    ItemList,
    Math,
    PageBreak,
    Paragraph,
    Reference,
    Table,
    Text,
)
from tablegen.document.page_breaks import belong_together

_PARAGRAPH_STYLES = {"body": "Body Text", "note": "Note", "callout": "Callout"}


def write_body(
    word: Word, styles: Styles, numbering: Numbering, area: Area, document: Document
) -> None:
    root = parse_document("".join(_Body(word, styles, numbering, area, document).markup()))
    root.body.append(word.element.body.sectPr)
    # The new root takes the old one's place: lxml needs quadratic time to move a large table.
    word.part._element = root
    # Word asks before it updates fields, so it is told to only where the contents need it.
    settings: Element = word.settings.element
    remove(settings, "w:updateFields")
    if Contents() in document.blocks:
        put(settings, val("updateFields", "true"))


class _Body:
    def __init__(
        self, word: Word, styles: Styles, numbering: Numbering, area: Area, document: Document
    ) -> None:
        self.word, self.styles, self.numbering = word, styles, numbering
        self.area, self.document = area, document
        self.links = Links(word, document)
        self.line = area.width / styles.em("Body Text")
        """The length of a line of text, in ems."""
        self.new_page = False
        """Whether the next paragraph starts a page. A break of its own could leave one blank."""
        self.crowded = False
        """Whether the next paragraph follows a table or contents list, which leaves no space."""

    def markup(self) -> Iterator[str]:
        document = self.document
        for style, text in (("Title", document.title), ("Subtitle", document.subtitle)):
            if text:
                yield self.paragraph(style, run(text), self.numbering.silenced(style))
        for index, (block, following) in enumerate(pairwise((*document.blocks, None))):
            assert block is not None
            yield from self.block(block, index, following)
        last = [block for block in document.blocks if block != PageBreak()][-1:]
        if not last or isinstance(last[0], Table):  # Word's body must end with a paragraph.
            yield paragraph(self.styles["Table Gap"])

    def paragraph(self, style: str, content: str = "", more: str = "", keep: bool = False) -> str:
        properties = tag("keepNext") if keep else ""
        if self.new_page:
            properties += tag("pageBreakBefore")
        properties += more
        if self.crowded and style.startswith(("Body Text", "List")):
            properties += tag("spacing", before=120 if self.document.compact else 200)
        self.new_page = self.crowded = False
        return paragraph(self.styles[style], content, properties)

    def inlines(self, content: Inlines, bold_already: bool = False, ink: str | None = None) -> str:
        pieces = []
        for whole, parts in lines.segments(content, lambda word: widths.ems(word) <= self.line):
            for part in parts:
                if isinstance(part, Math):
                    pieces.append(equations.inline(part))
                elif isinstance(part, Reference):
                    pieces.append(self.links.reference(part, self.inlines((Text(part.text),))))
                else:
                    style = self.styles.of_text(part, bold_already)
                    pieces.append(run(part.text, style, ink, whole))
        return "".join(pieces)

    def block(self, block: Block, index: int, following: Block | None) -> Iterator[str]:
        match block:
            case Heading():
                content = self.links.target(block, self.inlines(block.content, bold_already=True))
                content = self.links.bookmark(_toc_name(index), content)
                style = f"heading {block.level}"
                number = "" if block.number else self.numbering.silenced(style)
                yield self.paragraph(style, content, number, keep=True)
            case Paragraph():
                style, keep = _PARAGRAPH_STYLES[block.style], belong_together(block, following)
                yield self.paragraph(style, self.inlines(block.content), keep=keep)
            case ItemList():
                yield from self.items(block, 0)
            case Equation():
                yield self.paragraph("Equation", equations.displayed(block.math))
            case Table():
                yield from self.table(block, belong_together(block, following))
            case Figure():
                yield from self.figure(block, belong_together(block, following))
            case Contents():
                yield from self.contents()
            case PageBreak():
                self.new_page = True
            case _:
                assert_never(block)

    def items(self, items: ItemList, depth: int) -> Iterator[str]:
        style = list_style(items.numbered, min(depth, LIST_DEPTH - 1))
        counter = self.numbering.restart(style)
        for item in items.items:
            yield self.paragraph(style, self.inlines(item.content), counter, bool(item.sublist))
            if item.sublist:
                yield from self.items(item.sublist, depth + 1)

    def caption(self, exhibit: Table | Figure, keep: bool) -> str:
        words = self.inlines(exhibit.caption, bold_already=True)
        if not exhibit.number:
            return self.paragraph("caption", self.links.target(exhibit, words), keep=keep)
        # Word's own names for the two sequences, which no reader sees.
        kind, phrase = "Table", self.document.words.table
        if isinstance(exhibit, Figure):
            kind, phrase = "Figure", self.document.words.figure
        number = worded(phrase, number=field(rf"SEQ {kind} \* ARABIC", str(exhibit.number)))
        content = self.links.target(exhibit, number) + (run(". ") + words if words else "")
        return self.paragraph("caption", content, keep=keep)

    def table(self, table: Table, noted: bool) -> Iterator[str]:
        if table.caption or table.number:
            yield self.caption(table, keep=True)
        else:
            if self.crowded or self.new_page:  # Word would join two tables that touch.
                yield self.paragraph("Table Gap", keep=True)
            yield self.links.target(table, "")
        if table.columns and (table.header or table.rows):
            yield table_markup(
                table, self.styles, self.area, compact=self.document.compact, keep_with_next=noted
            )
            self.crowded = True

    def figure(self, figure: Figure, noted: bool) -> Iterator[str]:
        picture = figure_run(self.word, figure, self.area, next(self.links.keys))
        if figure.caption or figure.number:
            yield self.paragraph("Figure", picture, keep=True)
            yield self.caption(figure, keep=noted)
        else:
            yield self.paragraph("Figure", self.links.target(figure, picture), keep=noted)

    def contents(self) -> Iterator[str]:
        """Give the contents as a list of links, which Word gives pages when it updates fields.

        Only the program that lays the file out knows its pages. Until then the list has no
        numbers, and so no dots that lead to them.
        """
        entries = [
            (_toc_name(index), block)
            for index, block in enumerate(self.document.blocks)
            if isinstance(block, Heading) and block.level <= 2
        ]
        if entries:
            title = run(self.document.words.contents)
            yield self.paragraph("TOC Heading", title, self.numbering.silenced("TOC Heading"))
        for position, (name, heading) in enumerate(entries):
            unlinked = (Text(p.text) if isinstance(p, Reference) else p for p in heading.content)
            words = self.inlines(tuple(unlinked), ink=palette.LINK)
            number = run(f"{heading.number}\t", ink=palette.LINK) if heading.number else ""
            page = run("\t") + field(rf"PAGEREF {name} \h", "")
            content = tag("hyperlink", number, words, page, anchor=name)
            if position == 0:
                content = field_start(r'TOC \o "1-2" \h \z') + content
            if position == len(entries) - 1:
                content += FIELD_END
            stops = tag("tab", val="left", pos=(440, 1040)[heading.level - 1]) if number else ""
            stops += tag("tab", val="right", leader="none", pos=self.area.width)
            yield self.paragraph(f"toc {heading.level}", content, tag("tabs", stops))
            self.crowded = True


def _toc_name(index: int) -> str:
    return f"_Toc9{index:08}"
