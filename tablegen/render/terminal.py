"""A table of the report model, in the terminal."""

import itertools

import rich.box
import rich.table
import rich.text
from rich.console import Console

from tablegen.report.model import Cell, Table

_STYLES = {"escalate": "green", "de-escalate": "yellow", "eliminate": "red", "muted": "dim"}


def print_table(console: Console, table: Table) -> None:
    """A terminal has no merged cells, so headings that span columns go in a line above."""
    *over, headings = table.header
    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    for heading, column in zip(headings, table.columns, strict=True):
        words = max(map(len, heading.text.split()), default=0)
        justify = "left" if column.align == "left" else "right"
        shown.add_column(_text(heading), justify=justify, overflow="fold", min_width=words)  # type: ignore[arg-type]
    for row in table.rows:
        shown.add_row(
            *(text for cell in row for text in (_text(cell), *[_text(Cell())] * (cell.span - 1)))
        )
    console.print()
    for row in over:
        starts = itertools.accumulate((cell.span for cell in row), initial=0)
        groups = [
            f"{cell.text}: {', '.join(heading.text for heading in headings[k : k + cell.span])}."
            for cell, k in zip(row, starts, strict=False)
            if cell.text
        ]
        console.print(" ".join(groups), style="dim")
    console.print(shown)
    console.print()


def _text(cell: Cell) -> rich.text.Text:
    return rich.text.Text(cell.text, style=_STYLES.get(cell.tone, "") + " bold" * cell.bold)
