"""The named styles. Those that a sponsor's document has already are left as they are."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from docx.document import Document as Word
from docx.oxml.ns import qn

from tablegen.document import palette
from tablegen.document.docx.elements import Element, append, borders, colour, shading, tag, val
from tablegen.document.model import Text

LIST_DEPTH = 5
CELL_MARGIN = 80
_KEEP = tag("keepNext") + tag("keepLines")
_BOLD = tag("b") + tag("bCs")
_ITALIC = tag("i") + tag("iCs")
_CENTRED = val("jc", "center")
_LEFT = val("jc", "left")
_FLUSH = tag("ind", left=0, firstLine=0)
_SINGLE = {"line": "240", "lineRule": "auto"}
_TEXT_STYLES = {(True, False): "Strong", (False, True): "Emphasis", (True, True): "Strong Emphasis"}
_ROOTS = {"paragraph": "Normal", "character": "Default Paragraph Font", "table": "Normal Table"}
_BUILT_IN = (
    "heading", "toc", "TOC", "List", "Title", "Subtitle", "Body", "caption", "Strong", "Emphasis",
    *_ROOTS.values(),
)  # fmt: skip


@dataclass(frozen=True)
class _Style:
    name: str
    layout: str = ""
    face: str = ""
    base: str = "Normal"
    following: str = ""
    kind: str = "paragraph"
    table: str = ""


def list_style(numbered: bool, depth: int) -> str:
    """The style of a list's items; the outermost have depth 0."""
    name = "List Number" if numbered else "List Bullet"
    return f"{name} {depth + 1}" if depth else name


def _size(points: float) -> str:
    return val("sz", round(2 * points)) + val("szCs", round(2 * points))


def _definitions(compact: bool) -> Iterator[_Style]:
    """Each style after those that it is based on or followed by."""

    def space(before: float, after: float, **lines: str) -> str:
        twips = 12 if compact else 20
        return tag("spacing", before=round(twips * before), after=round(twips * after), **lines)

    def heading(name: str, layout: str, points: float, slant: str = "") -> _Style:
        face = _BOLD + slant + colour(palette.ACCENT) + _size(points)
        return _Style(name, _KEEP + layout, face, following="Body Text")

    yield _Style("Normal", tag("widowControl"), base="")
    yield _Style("Default Paragraph Font", base="", kind="character")
    yield _Style("Normal Table", base="", kind="table", table=tag("tblPr", cell_margins(108)))
    yield _Style("Body Text", space(0, 8))
    yield heading("Title", space(0, 6), 15 if compact else 22)
    yield _Style("Subtitle", space(0, 14), _size(11 if compact else 14), following="Body Text")
    sizes = (12, 11, 10) if compact else (15, 13, 12)
    for depth, (points, before) in enumerate(zip(sizes, (18, 14, 10), strict=True)):
        layout = space(before, 6) + val("outlineLvl", depth)
        yield heading(f"heading {depth + 1}", layout, points, _ITALIC if depth == 2 else "")
    yield heading("TOC Heading", space(14, 6), sizes[0])
    yield _Style("toc 1", space(5, 1))
    yield _Style("toc 2", space(0, 1) + tag("ind", left=440))
    caption = _BOLD + _size(10 if compact else 11)
    yield _Style("caption", tag("keepLines") + space(8, 6), caption, following="Body Text")
    for depth in range(LIST_DEPTH):
        for numbered in (True, False):
            keep = tag("keepLines") if numbered else ""  # Nobody should act on half of a step.
            yield _Style(list_style(numbered, depth), keep + space(0, 5), base="Body Text")
    yield _Style("Equation", space(4, 10, **_SINGLE) + _FLUSH + _CENTRED, following="Body Text")
    yield _Style("Figure", space(8, 4, **_SINGLE) + _FLUSH + _CENTRED, following="caption")
    yield _Style("Note", tag("keepLines") + space(4, 10), _size(9 if compact else 10))
    box = tag("pBdr", borders("top left bottom right", palette.ACCENT, 8, space=5))
    inset = tag("ind", left=120, right=120)
    yield _Style("Callout", tag("keepLines") + box + shading("#F3F6F9") + space(12, 12) + inset)

    small = _size(10 if compact else 9)
    yield _Style("Table Text", space(1.5, 1.5, **_SINGLE) + _FLUSH + _LEFT, _size(10))
    yield _Style("Table Heading", face=_BOLD, base="Table Text")
    yield _Style("Table Text Small", face=small, base="Table Text")
    yield _Style("Table Heading Small", face=small, base="Table Heading")
    yield _Style("Table Gap", tag("spacing", before=0, after=0, line=160, lineRule="exact"))
    grid = tag("tblBorders", borders("top left bottom right insideH insideV", palette.RULE))
    head = tag("tblStylePr", tag("tcPr", shading(palette.HEADER)), type="firstRow")
    table = tag("tblPr", grid, cell_margins(CELL_MARGIN)) + head
    yield _Style("Report Table", base="Normal Table", kind="table", table=table)

    for name, side, gap in (("Study Header", "bottom", (0, 6)), ("Study Footer", "top", (6, 0))):
        rule = tag("pBdr", borders(side, palette.RULE, space=3))
        yield _Style(name, rule + space(*gap) + _FLUSH + _LEFT, _size(9))
    draft = _BOLD + colour(palette.TONES["eliminate"][0] or palette.INK) + val("spacing", 40)
    for name, face in (
        ("Strong", _BOLD),
        ("Emphasis", _ITALIC),
        ("Strong Emphasis", _BOLD + _ITALIC),
        ("Draft Mark", draft + _size(14)),
    ):
        yield _Style(name, face=face, base="Default Paragraph Font", kind="character")


def cell_margins(twips: int) -> str:
    return tag("tblCellMar", *(tag(side, w=twips, type="dxa") for side in ("left", "right")))


class Styles:
    """Finds styles by name, since Word translates their identifiers."""

    def __init__(self, word: Word, compact: bool) -> None:
        self._root: Element = word.styles.element
        self._by_id = {s.get(qn("w:styleId")): s for s in self._root.xpath("w:style[@w:styleId]")}
        self._ids: dict[str, str] = {}
        self.em = cache(self._em)
        existing = {(s.name_val or "").lower(): key for key, s in self._by_id.items()}
        for style in _definitions(compact):
            key = existing.get(style.name.lower())
            if key is None:
                key = self._add(style, style.name)
            elif self._by_id[key].get(qn("w:type"), "paragraph") != style.kind:
                name = f"{style.name} ({style.kind})"
                key = existing.get(name.lower()) or self._add(style, name)
            self._ids[style.name] = key

    def __getitem__(self, name: str) -> str:
        """The style's identifier."""
        return self._ids[name]

    def of_text(self, text: Text, bold_already: bool) -> str | None:
        """Give the identifier of the character style that a run needs, if any."""
        # Bold in both a paragraph style and a character style would cancel out.
        name = _TEXT_STYLES.get((text.bold and not bold_already, text.italic))
        return self[name] if name else None

    def _add(self, style: _Style, name: str) -> str:
        key = "".join(filter(str.isalnum, name[0].upper() + name[1:])).replace("Toc", "TOC")
        while key.lower() in map(str.lower, self._by_id):
            key += "0"
        attributes = {"type": style.kind, "styleId": key}
        if not style.base and not self._root.xpath(f"*[@w:default='1'][@w:type='{style.kind}']"):
            attributes["default"] = "1"
        if not name.startswith(_BUILT_IN):
            attributes["customStyle"] = "1"
        children = (
            val("name", name),
            style.base and val("basedOn", self[style.base]),
            style.following and val("next", self[style.following]),
            tag("qFormat") if style.kind == "paragraph" else "",
            style.layout and tag("pPr", style.layout),
            style.face and tag("rPr", style.face),
            style.table,
        )
        append(self._root, tag("style", *children, **attributes))
        self._by_id[key] = self._root[-1]
        return key

    def element(self, name: str) -> Element:
        return self._by_id[self[name]]

    def inherited(self, name: str, path: str) -> str | None:
        """The value at an XPath in the style, or in the nearest that it is based on."""
        style = self.element(name)
        for _ in self._by_id:  # Bounded, as a damaged file's styles may form a circle.
            if found := style.xpath(path):
                return str(found[0])
            if (style := self._by_id.get(style.basedOn_val)) is None:
                break
        return None

    def _em(self, name: str) -> float:
        """The style's type size in twips, enlarged for a face that may be wider than Times."""

        def look_up(path: str) -> str:
            default = self._root.xpath(f"string(w:docDefaults/w:rPrDefault/{path})")
            return self.inherited(name, path) or str(default)

        size = look_up("w:rPr/w:sz/@w:val")
        times = look_up("w:rPr/w:rFonts/@w:ascii") == "Times New Roman"
        return 10 * (int(size) if size.isdecimal() else 20) * (1 if times else 1.15)
