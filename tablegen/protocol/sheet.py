"""A grid of cells, before anything is known of its meaning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tablegen.protocol.cells import Cell


@dataclass(frozen=True)
class Line:
    number: int
    """From 1, as a spreadsheet shows it."""
    cells: list[Cell]


@dataclass(frozen=True)
class Sheet:
    name: str | None
    """A text file has none."""
    lines: Callable[[], Iterator[Line]]
    """Reads the lines that are not blank, from the top."""
