"""Fitting a table to the page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from tablegen.document import fonts, palette
from tablegen.document.model import Cell, Row, Table, least_widths, padded, placed, with_columns
from tablegen.document.pdf import words
from tablegen.document.pdf.measures import PageMeasures

_CHARACTER = 0.52
"""The ems in one unit of a column's width."""
_PLAIN = {"bold": False, "italic": False}
_PADDINGS = (4.0, 2.0)
_SLACK = 0.6
"""Points added to a word's width, since kerning is not measured."""
_ALWAYS_WHOLE = 5.5
"""A word of up to so many ems, such as any number, is not cut to make a table fit."""
_TALL_ROW = 0.7
"""A row of more than this share of a page may split: it might not fit on any page."""


@dataclass(frozen=True)
class _Fit:
    size: float
    padding: float
    widths: list[float]


def parts(table: Table, page: PageMeasures) -> list[dict[str, Any]]:
    """Give the table as data for the layout, in as many parts as its width needs.

    Each further part repeats the stub.
    """
    table = replace(table, header=_filled(table.header, table), rows=_filled(table.rows, table))
    return [_data(part, _fit(part, page), page) for part in _divided(table, page)]


def _filled(rows: Sequence[Row], table: Table) -> tuple[Row, ...]:
    """Make the rows printable, and make each cover every column."""
    return tuple(padded(tuple(map(_printable, row)), len(table.columns)) for row in rows)


def _printable(cell: Cell) -> Cell:
    if fonts.printable(cell.text) == cell.text:
        return cell
    runs = tuple(replace(run, text=fonts.printable(run.text)) for run in cell.runs)
    text = "".join(run.text for run in runs) or fonts.printable(cell.text)
    return replace(cell, value=text, runs=runs)


def _longest_words(table: Table) -> list[float]:
    """Give the width of each column's longest word, in ems."""
    return least_widths(table, lambda c, heads: words.longest_word(c.text, heads or c.has_bold))


def _divided(table: Table, page: PageMeasures) -> list[Table]:
    least = [
        min(max(word, 1), _ALWAYS_WHOLE) * page.tables[-1] + 2 * _PADDINGS[-1] + _SLACK
        for word in _longest_words(table)
    ]
    if sum(least) <= page.width:
        return [table]
    stub = list(range(table.stub if sum(least[: table.stub]) < page.width / 2 else 0))
    rest = range(len(stub), len(least))
    for count in range(2, len(rest) + 1):
        groups = [
            [*stub, *rest[len(rest) * i // count : len(rest) * (i + 1) // count]]
            for i in range(count)
        ]
        if all(sum(least[column] for column in group) <= page.width for group in groups):
            break
    return [with_columns(table, group) for group in groups]


def _fit(table: Table, page: PageMeasures) -> _Fit:
    """Choose the size of type, the padding and the columns' widths.

    Columns are as wide as asked, or shrunk in proportion but not below their longest words. The
    longest words are cut only if they do not fit at the smallest size.
    """
    longest = _longest_words(table)
    for size, padding in product(page.tables, _PADDINGS):
        least = [word * size + 2 * padding + _SLACK for word in longest]
        if sum(least) <= page.width:
            break
    asked = [column.width * _CHARACTER * size + 2 * padding for column in table.columns]
    whole = _ALWAYS_WHOLE * size + 2 * padding + _SLACK
    if sum(least) > page.width:
        asked = [max(pair) for pair in zip(asked, least, strict=True)]
        least = [min(width, whole) for width in least]
    return _Fit(size, padding, _shrunk(asked, least, page.width))


def _shrunk(asked: Sequence[float], least: Sequence[float], room: float) -> list[float]:
    scale = 1.0
    for _ in range(len(asked) + 1):
        widths = [max(scale * wish, floor) for wish, floor in zip(asked, least, strict=True)]
        free = sum(width for width, floor in zip(widths, least, strict=True) if width > floor)
        if sum(widths) <= room + 1e-6 or not free:
            break
        scale *= 1 - (sum(widths) - room) / free
    return widths


def _data(table: Table, fit: _Fit, page: PageMeasures) -> dict[str, Any]:
    header = [_row(row, True, fit, page) for row in table.header]
    rows = [_row(row, False, fit, page) for row in table.rows]
    return {
        "size": fit.size,
        "padding": fit.padding,
        "widths": [round(width, 3) for width in fit.widths],
        "aligns": [column.align for column in table.columns],
        "header": [cell for cells, _ in header for cell in cells],
        "cells": [cell for cells, _ in rows for cell in cells],
        "short": sum(height for _, height in (*header, *rows)) <= page.whole_table * page.height,
        "splits": any(height > _TALL_ROW * page.height for _, height in rows),
    }


def _row(row: Row, heads: bool, fit: _Fit, page: PageMeasures) -> tuple[list[Any], float]:
    """The cells, and an estimate of their height. An ordinary cell is just its string."""
    cells: list[Any] = []
    lines = 1
    for covered, cell in placed(row):
        room = (sum(fit.widths[covered]) - 2 * fit.padding) / fit.size
        bold = heads or cell.has_bold
        lines = max(lines, words.line_count(cell.text, bold, room))
        content = words.inlines(cell.content, bold, room, room)
        fill, ink = palette.colours(cell)
        fill = fill or (palette.HEADER if heads else None)
        if fill is None and cell.span == 1 and content == [{"pieces": [cell.text], **_PLAIN}]:
            cells.append(cell.text)
        else:
            cells.append([content, heads, fill, ink, cell.span])
    return cells, lines * (fit.size + 1.5) + 2 * page.row_padding - 1.5
