"""Tables: fixed columns, repeated header rows, and no bad page breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

from tablegen.document import lines, palette
from tablegen.document.docx import widths
from tablegen.document.docx.elements import paragraph, run, shading, tag, val
from tablegen.document.docx.pages import Area
from tablegen.document.docx.styles import CELL_MARGIN, Styles, cell_margins
from tablegen.document.inlines import plain
from tablegen.document.model import Cell, Row, Table, Text, padded, placed

_SHORT, _SHORT_IF_COMPACT = 0.7, 0.5
"""A table up to this share of the page's height is never split."""
_SLACK = 20
_TIGHT_MARGIN = 25


@dataclass(frozen=True)
class _Layout:
    text: str
    heading: str
    margin: int
    em: float
    columns: list[int]

    def height(self, row: Row) -> float:
        return 1.15 * self.em * widths.line_count(row, self.columns, self.em, 2 * self.margin) + 70


def _layout(table: Table, styles: Styles, available: int) -> _Layout:
    """The roomiest type and cell margins with which no word is broken."""
    for size, margin in (("", CELL_MARGIN), (" Small", 50), (" Small", _TIGHT_MARGIN)):
        text, heading = f"Table Text{size}", f"Table Heading{size}"
        em, padding = max(styles.em(text), styles.em(heading)), 2 * margin + _SLACK
        if sum(widths.narrowest(table, em, padding)) <= available:
            break
    columns = widths.fitted(table, em, padding, available)
    return _Layout(styles[text], styles[heading], margin, em, columns)


def table_markup(
    table: Table, styles: Styles, area: Area, *, compact: bool, keep_with_next: bool
) -> str:
    layout = _layout(table, styles, area.width)
    rows, heads = table.header + table.rows, len(table.header)
    heights = [layout.height(row) for row in rows]
    most = (_SHORT_IF_COMPACT if compact else _SHORT) * area.height
    short = sum(heights) <= most
    properties = (
        val("tblStyle", styles["Report Table"]),
        tag("tblW", w=sum(layout.columns), type="dxa"),
        tag("tblInd", w=0, type="dxa"),
        tag("tblLayout", type="fixed"),
        cell_margins(layout.margin) if layout.margin != CELL_MARGIN else "",
        tag("tblLook", val="0620" if heads else "0600", firstRow=int(heads > 0)),
        val("tblCaption", plain(table.caption)[:255]) if table.caption else "",
    )
    grid = (tag("gridCol", w=width) for width in layout.columns)
    markup = [tag("tblPr", *properties), tag("tblGrid", *grid)]
    for index, row in enumerate(rows):
        # A long table leaves no lone row at either end, and no subheading at a page's foot.
        banner = len(row) == 1 and len(table.columns) > 1
        keep = short or banner or index <= heads or index == len(rows) - 2
        if index == len(rows) - 1:
            keep = keep_with_next
        head = index < heads
        # Word would clip a row that is taller than the page and may not split.
        whole = tag("cantSplit") if heights[index] < most else ""
        cells = _cells(table, row, layout, styles, head, keep)
        markup.append(tag("tr", tag("trPr", whole, tag("tblHeader") if head else ""), *cells))
    return tag("tbl", *markup)


def _cells(
    table: Table, row: Row, layout: _Layout, styles: Styles, head: bool, keep: bool
) -> Iterator[str]:
    for columns, cell in placed(padded(row, len(table.columns))):
        fill, ink = palette.colours(cell)
        fill = fill or (palette.HEADER if head else None)
        box = (
            tag("tcW", w=sum(layout.columns[columns]), type="dxa"),
            val("gridSpan", cell.span) if cell.span > 1 else "",
            shading(fill) if fill else "",
            val("vAlign", "center"),
        )
        align = "center" if head and cell.span > 1 else table.columns[columns.start].align
        room = (sum(layout.columns[columns]) - 2 * layout.margin) / layout.em
        content = _text(cell, head, room, styles, ink if ink != palette.INK else None)
        placing = (tag("keepNext") if keep else "") + val("jc", align)
        text = paragraph(layout.heading if head else layout.text, content, placing)
        yield tag("tc", tag("tcPr", *box), text)


def _text(cell: Cell, head: bool, room: float, styles: Styles, ink: str | None) -> str:
    stretches = lines.segments(cell.content, lambda w: widths.word_ems(w, cell, head) <= room)
    return "".join(
        run(part.text, styles.of_text(part, head), ink, whole)
        for whole, parts in stretches
        for part in parts
        if isinstance(part, Text)
    )
