"""The report model as a native Word document."""

from tablegen.render.docx import package
from tablegen.render.docx.body import write_body
from tablegen.render.docx.numbering import Numbering
from tablegen.render.docx.pages import set_up_pages
from tablegen.render.docx.styles import Styles
from tablegen.report.model import Document

__all__ = ["render_docx"]


def render_docx(document: Document, reference: bytes | None = None) -> bytes:
    """The bytes of the ``.docx``: the same for the same input.

    ``reference`` is a sponsor's document, whose styles, headers, footers and margins are kept.
    One that cannot be used raises ``InputError``.
    """
    with package.blaming(reference):
        word = package.blank(document.compact) if reference is None else package.emptied(reference)
        styles = Styles(word, document.compact)
        numbering = Numbering(word, styles, document)
        area = set_up_pages(word, styles, document)
    write_body(word, styles, numbering, area, document)
    return package.save(word, document)
