"""A document as the plain data that ``layout.typ`` reads."""

from dataclasses import asdict, replace
from itertools import zip_longest
from typing import Any, TypeAlias, assert_never

from tablegen.document import fonts, lines, model, palette
from tablegen.document.inlines import plain
from tablegen.document.page_breaks import belong_together
from tablegen.document.pdf import faces, tables, words
from tablegen.document.pdf.floats import with_floats
from tablegen.document.pdf.measures import measures

Data: TypeAlias = dict[str, Any]

_LONGEST_WORD = 0.6
"""Outside tables, a word of more than this share of the line may be cut."""
_LONGEST_WHOLE_LINK = 16
"""A link of up to so many characters, such as "Section 4.5", stays on one line."""
_ROOM_BESIDE_FIGURE = 72.0
"""Points of the page's height left for a figure's caption and heading."""


class Content:
    def __init__(self, document: model.Document) -> None:
        self.images: dict[str, bytes] = {}
        """By file name; filled by ``data``."""
        self._document = document
        self._page = measures(document)
        self._heading = ""
        """The words of the latest heading."""
        self._anchors: dict[str, str] = {}
        for index, block in enumerate(document.blocks):
            if name := getattr(block, "label", ""):
                self._anchors.setdefault(name, _anchor(index))

    def data(self) -> Data:
        document, page = self._document, self._page
        blocks = [
            {"anchor": _anchor(index), "sticky": belong_together(block, following)}
            | self._block(block)
            for index, (block, following) in enumerate(
                zip_longest(document.blocks, document.blocks[1:])
            )
        ]
        return {
            "measures": asdict(page),
            "colours": {"accent": palette.ACCENT, "rule": palette.RULE, "link": palette.LINK},
            "compact": document.compact,
            "name": fonts.printable(document.title),
            "title": self._line(document.title, page.title),
            "subtitle": self._line(document.subtitle, page.body),
            "study": self._line(document.page.study, page.small),
            "fingerprint": self._line(document.page.fingerprint, page.small),
            "faces": [family.name for family in faces.for_text()],
            "formula_face": faces.for_formulas().name,
            "superscripts": {"face": faces.SANS.name, "characters": lines.SUPERSCRIPTS},
            "draft": fonts.printable(document.words.draft) if document.page.draft else "",
            "page": [(gap, fonts.printable(part)) for gap, part in document.words.page],
            "continues": fonts.printable(document.words.continues),
            "blocks": blocks if document.compact else with_floats(blocks, page),
        }

    def _block(self, block: model.Block) -> Data:
        page = self._page
        match block:
            case model.Heading():
                self._heading = plain(block.content)
                return {
                    "kind": "heading",
                    "level": block.level,
                    "number": fonts.printable(block.number),
                    "content": self._inlines(block.content),
                }
            case model.Paragraph():
                return {"kind": block.style, "content": self._inlines(block.content)}
            case model.ItemList():
                return self._list(block)
            case model.Equation():
                return {"kind": "equation", "math": _math(block.math)}
            case model.Table():
                parts = tables.parts(block, page) if block.columns else []
                return {
                    "kind": "table",
                    "caption": self._caption(block),
                    "continued": self._continued(block),
                    "parts": parts,
                }
            case model.Figure():
                name = f"figure-{len(self.images)}.png"
                self.images[name] = block.png
                tallest = page.height - _ROOM_BESIDE_FIGURE
                scale = min(72, page.width / block.width, tallest / block.height)
                return {
                    "kind": "figure",
                    "caption": self._caption(block),
                    "file": name,
                    "width": block.width * scale,
                    "height": block.height * scale,
                    "alt": fonts.printable(block.alt),
                }
            case model.Contents():
                return {"kind": "contents", "title": fonts.printable(self._document.words.contents)}
            case model.PageBreak():
                return {"kind": "break"}
        assert_never(block)

    def _list(self, items: model.ItemList) -> Data:
        return {
            "kind": "list",
            "numbered": items.numbered,
            "items": [
                {
                    "content": self._inlines(item.content),
                    "sublist": self._list(item.sublist) if item.sublist else None,
                }
                for item in items.items
            ],
        }

    def _caption(self, block: model.Table | model.Figure) -> list[Data]:
        if not block.number:
            return self._inlines(block.caption)
        lead = self._document.numbered_name(block) + (". " if block.caption else "")
        return self._inlines((model.Text(lead, bold=True), *block.caption))

    def _continued(self, table: model.Table) -> str:
        """Give the single line that stands over each further page or part of a table."""
        phrases = self._document.words
        name = self._document.numbered_name(table) or plain(table.caption) or self._heading
        line = fonts.printable(phrases.continued.filled(name=name))
        if name and words.ems(line, True) * self._page.small < self._page.width:
            return line
        return fonts.printable(phrases.continued_unnamed)

    def _inlines(self, inlines: model.Inlines, size: float | None = None) -> list[Data]:
        room = self._page.width / (size or self._page.body)
        content = tuple(
            replace(part, text=fonts.printable(part.text)) if isinstance(part, model.Text) else part
            for part in inlines
        )
        return words.inlines(content, True, room, _LONGEST_WORD * room, self._link_or_formula)

    def _link_or_formula(self, inline: model.Inline) -> Data:
        if isinstance(inline, model.Reference):
            content = self._inlines((model.Text(inline.text),))
            if len(inline.text) <= _LONGEST_WHOLE_LINK:
                content = [{"whole": content}]
            return {"link": content, "target": self._anchors.get(inline.label)}
        assert isinstance(inline, model.Math)
        return {"math": _math(inline)}

    def _line(self, text: str, size: float) -> list[Data]:
        return self._inlines((model.Text(text),), size) if text else []


def _anchor(index: int) -> str:
    return f"block-{index}"


def _math(math: model.Math) -> Data:
    return {
        "kind": math.kind,
        "text": fonts.printable(math.text),
        "parts": [_math(part) for part in math.parts],
    }
