"""A document as an Excel workbook: a sheet for each heading of level 1."""

from collections.abc import Sequence

from tablegen.render.xlsx.layout import lay_out
from tablegen.render.xlsx.writer import write_workbook
from tablegen.report.model import Document
from tablegen.report.sheets import Sheet


def render_xlsx(document: Document, forms: Sequence[Sheet] = ()) -> bytes:
    """The forms follow the first sheet."""
    sheets = lay_out(document, taken=[form.name for form in forms])
    return write_workbook([*sheets[:1], *forms, *sheets[1:]], document)
