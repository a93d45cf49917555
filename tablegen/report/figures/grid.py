"""The dose grid with its permitted moves."""

from dataclasses import dataclass

from tablegen.design.grid import Combination, Grid
from tablegen.design.values import Design
from tablegen.document.drawing.canvas import WIDTH, Canvas, Paint, Point, rectangle, room
from tablegen.document.drawing.legend import Legend, Stroke, Symbol
from tablegen.document.drawing.lettering import SMALL, Label, label, tallest, widest
from tablegen.document.model import Figure
from tablegen.document.palette import ACCENT, INK, WHITE
from tablegen.report.voice import Voice

_START = Paint("#CFE0F2", INK, 2.2)
"""The start has a light fill, so that a site can cross it out with a pen."""
_INCLUDED = Paint("#CFE0F2", ACCENT, 0.9)
_EXCLUDED = Paint(WHITE, "#C4C4C4", 0.5, "////")
_UNUSUAL = "#8A3200"
_MOVES = {
    (False, False): (Stroke(INK, 1.1, (), True), "grid.move.one_level"),
    (True, False): (Stroke(_UNUSUAL, 1.4, (3, 1.5), True), "grid.move.both"),
    (False, True): (Stroke(_UNUSUAL, 1.4, (1, 1.2), True), "grid.move.skips"),
    (True, True): (Stroke(_UNUSUAL, 1.4, (5, 1.2, 1, 1.2), True), "grid.move.both_and_skips"),
}
"""A move's look and name, by whether it raises both drugs and whether it skips a level."""
_LOWEST_ROW, _HIGHEST_ROW, _WIDEST_COLUMN, _ONLY_COLUMN = 19.0, 46.0, 92.0, 116.0


@dataclass(frozen=True)
class _Layout:
    size: float
    title_a: Label
    title_a_upright: bool
    title_b: Label
    doses_a: list[Label]
    doses_b: list[Label]
    doses_b_upright: bool
    legend: Legend
    width: float
    left: float
    top: float
    column: float
    row: float

    @property
    def bottom(self) -> float:
        return self.top + self.row * len(self.doses_a)

    @property
    def height(self) -> float:
        return self.bottom + 6 + self.legend.height

    @property
    def half_box(self) -> Point:
        """Half the width and height of a combination's box. The rest is room for arrows."""
        gap_x, gap_y = min(24, 0.42 * self.column), min(20, 0.46 * self.row)
        return (self.column - gap_x) / 2, (self.row - gap_y) / 2

    def centre(self, level_a: int, level_b: int) -> Point:
        return self.left + (level_b + 0.5) * self.column, self.bottom - (level_a + 0.5) * self.row


def grid_figure(voice: Voice, design: Design, max_height: float = 4.5) -> Figure:
    """Draw drug A rising up the page, and drug B rising to the right.

    The figure passes ``max_height`` inches only where its rows would otherwise be too low to read.
    """
    grid = design.grid
    for size in (10.0, 9.0, SMALL):
        layout = _layout(voice, design, size, room(max_height))
        if layout.height <= room(max_height) + 1e-6:
            break
    canvas = Canvas()
    _draw_headings(canvas, layout)
    _draw_cells(voice, canvas, layout, design)
    for origin, destination in _moves(grid):
        stroke, _ = _MOVES[_kind(grid, origin, destination)]
        ends = _between(layout, *(layout.centre(*grid.levels(c)) for c in (origin, destination)))
        canvas.arrow(ends, stroke.colour, stroke.weight, stroke.dashes)
    layout.legend.draw(canvas, layout.bottom + 6, layout.width)
    return canvas.finish(layout.width, layout.height, _alt(voice, design))


def _moves(grid: Grid) -> list[tuple[Combination, Combination]]:
    return [(origin, destination) for origin in grid.included for destination in grid.up[origin]]


def _kind(grid: Grid, origin: Combination, destination: Combination) -> tuple[bool, bool]:
    rises = [b - a for a, b in zip(grid.levels(origin), grid.levels(destination), strict=True)]
    return min(rises) > 0, max(rises) > 1


def _legend(voice: Voice, grid: Grid, size: float) -> Legend:
    entries: list[tuple[Symbol, str]] = [(_START, "grid.start")]
    if len(grid.included) > 1:
        entries.append((_INCLUDED, "grid.included"))
    if not grid.is_full:
        entries.append((_EXCLUDED, "grid.excluded"))
    kinds = {_kind(grid, *move) for move in _moves(grid)}
    entries += [_MOVES[kind] for kind in _MOVES if kind in kinds]
    return Legend([(symbol, voice(key)) for symbol, key in entries], size=size)


def _layout(voice: Voice, design: Design, size: float, height: float) -> _Layout:
    grid = design.grid
    rows, columns = grid.shape
    doses_a, doses_b = (
        [label(drug.under_heading(level), size, 90) for level in range(len(drug.levels))]
        if drug in grid.drugs
        else []
        for drug in (grid.drug_a, grid.drug_b)
    )
    legend = _legend(voice, grid, size)
    likely_depth = min(rows * _HIGHEST_ROW, max(rows * _LOWEST_ROW, height - legend.height - 100))
    title_a = label(grid.drug_a.heading, size, likely_depth, bold=True)
    upright = len(title_a.lines) > min(3, rows - 1)
    if upright:
        title_a = label(grid.drug_a.heading, size, 130 if columns > 3 else 170, 120, bold=True)
    left = (title_a.width if upright else title_a.height) + widest(doses_a) + 12
    column = min(_ONLY_COLUMN if grid.one_drug else _WIDEST_COLUMN, (WIDTH - left) / columns)
    title_b = label(grid.drug_b.heading, size, WIDTH - left, 60, bold=True)
    span = max(column * columns, title_b.width)
    width = max(left + span, legend.width)
    doses_fit = widest(doses_b) <= column - 3
    top = title_b.height + 4 + (tallest(doses_b) if doses_fit else widest(doses_b) + 2)
    if grid.one_drug:
        top = 0
    row = min(_HIGHEST_ROW, max(_LOWEST_ROW, (height - top - 6 - legend.height) / rows))
    if upright:
        row = max(row, title_a.height / rows)
    left += (width - left - column * columns) / 2
    return _Layout(
        size, title_a, upright, title_b, doses_a, doses_b, doses_fit, legend,
        width, left, top, column, row,
    )  # fmt: skip


def _draw_headings(canvas: Canvas, layout: _Layout) -> None:
    middle = layout.left + layout.column * len(layout.doses_b) / 2
    if layout.doses_b:
        canvas.write(layout.title_b, middle, layout.title_b.height / 2)
    for level, dose in enumerate(layout.doses_b):
        x, _ = layout.centre(0, level)
        if layout.doses_b_upright:
            canvas.write(dose, x, layout.top - dose.height / 2)
        else:
            canvas.write(dose, x, layout.top, "left", upright=False)
    for level, dose in enumerate(layout.doses_a):
        canvas.write(dose, layout.left - 2, layout.centre(level, 0)[1], "right")
    edge, y = layout.left - widest(layout.doses_a) - 10, (layout.top + layout.bottom) / 2
    if layout.title_a_upright:
        canvas.write(layout.title_a, edge, y, "right")
    else:
        canvas.write(layout.title_a, edge - layout.title_a.height / 2, y, upright=False)


def _draw_cells(voice: Voice, canvas: Canvas, layout: _Layout, design: Design) -> None:
    grid = design.grid
    dx, dy = layout.half_box
    centres = [layout.centre(*grid.levels(cell)) for cell in range(grid.size)]
    boxes = [rectangle(x - dx, y - dy, x + dx, y + dy) for x, y in centres]
    canvas.shapes([box for cell, box in enumerate(boxes) if cell not in grid.included], _EXCLUDED)
    canvas.shapes([boxes[cell] for cell in grid.included], _INCLUDED)
    canvas.shapes([boxes[design.start]], _START)

    def fits(text: Label) -> bool:
        return text.width <= 2 * dx - 3 and text.height <= 2 * dy + 1

    doses = {cell: _box_text(voice, grid, cell) for cell in grid.included}
    starts = [voice("grid.start")]
    if all(fits(label(text, layout.size)) for text in doses.values()):
        starts = [f"{starts[0]}\n{doses[design.start]}", doses.pop(design.start)]
        for cell, text in doses.items():
            canvas.write(label(text, layout.size), *centres[cell])
    # Where no word fits, the heavy outline and the legend mark the start.
    for start in (label(words, layout.size) for words in starts):
        if fits(start):
            canvas.write(start, *centres[design.start])
            break


def _box_text(voice: Voice, grid: Grid, cell: Combination) -> str:
    """Give a box its name, or else its doses. A power of ten is in words, since the axis has it."""
    return grid.name(cell) or "\n".join(
        voice("grid.millions", millions=millions, unit=drug.unit)
        if (millions := drug.levels[level].millions)
        else drug.dose(level)
        for drug, level in grid.drug_levels(cell)
    )


def _between(layout: _Layout, origin: Point, destination: Point) -> list[Point]:
    """Give the part of the line between two centres that lies outside both boxes."""
    dx, dy = destination[0] - origin[0], destination[1] - origin[1]
    inside = min(
        (half + 1) / abs(d) for half, d in zip(layout.half_box, (dx, dy), strict=True) if d
    )
    return [(origin[0] + share * dx, origin[1] + share * dy) for share in (inside, 1 - inside)]


def _alt(voice: Voice, design: Design) -> str:
    grid = design.grid
    moves = _moves(grid)
    sentences = [
        voice("grid.alt.layout", drugs=[drug.heading for drug in grid.drugs]),
        voice("grid.alt.included", included=len(grid.included), all=grid.size),
        voice("grid.alt.start", place=voice.full(design.start)),
    ]
    if moves:
        sentences.append(voice("grid.alt.moves", count=len(moves)))
    for kind, (_, key) in _MOVES.items():
        named = [
            voice("grid.alt.move", origin=voice.short(origin), destination=voice.short(destination))
            for origin, destination in moves
            if _kind(grid, origin, destination) == kind
        ]
        if named and any(kind):
            sentences.append(voice("grid.alt.unusual_moves", kind=voice(key), moves=named))
    return " ".join(sentences)
