"""The dimensions of a page and the sizes of its type, in points."""

from dataclasses import dataclass

from tablegen.document.model import Document

_PAPERS = {"letter": (612.0, 792.0), "a4": (595.276, 841.89)}


@dataclass(frozen=True)
class PageMeasures:
    paper: tuple[float, float]
    left: float
    right: float
    edge: float
    """From the paper's edge to the header, and to the footer."""
    clearance: float
    """From the header, and from the footer, to the text: room to say that a table continues."""
    title: float
    headings: tuple[float, float, float]
    small: float
    """Header and footer."""
    tables: tuple[float, ...]
    """A table takes the first size at which its words fit."""
    whole_table: float
    """A table of up to this share of a page stays whole."""
    row_padding: float
    spacing: float
    """Between blocks."""
    leading: float
    body: float = 12.0
    note: float = 10.0

    @property
    def width(self) -> float:
        return self.paper[0] - self.left - self.right

    @property
    def height(self) -> float:
        return self.paper[1] - 2 * (self.edge + self.small + self.clearance)


def measures(document: Document) -> PageMeasures:
    paper = _PAPERS[document.page.paper]
    if document.compact:
        return PageMeasures(
            paper, left=56, right=36, edge=28, clearance=16, title=15, headings=(14, 12, 12),
            small=10, tables=(10,), whole_table=0.55, row_padding=1.7, spacing=6, leading=2,
        )  # fmt: skip
    return PageMeasures(
        paper, left=72, right=72, edge=40, clearance=23, title=20, headings=(15, 13, 12),
        small=9, tables=(10, 9), whole_table=0.7, row_padding=3, spacing=9, leading=3,
    )  # fmt: skip
