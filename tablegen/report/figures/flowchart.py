"""The flowchart of what happens after each cohort."""

import math
from dataclasses import dataclass

from tablegen.design.boundaries import FEWEST_TO_ELIMINATE
from tablegen.design.values import Design
from tablegen.document.drawing.canvas import HEIGHT, WIDTH, Canvas, Paint, rectangle
from tablegen.document.drawing.lettering import SMALL, Label, label
from tablegen.document.model import Figure
from tablegen.document.palette import ACCENT, HEADER, INK, WHITE
from tablegen.report.derived import in_prose, printed_boundaries
from tablegen.report.voice import Voice

_STEP = Paint(WHITE, ACCENT, 0.9)
_QUESTION = Paint(HEADER, ACCENT, 0.9)
_END = Paint(ACCENT, ACCENT, 0.9)
_LEFT, _RIGHT, _SIDE = 12.0, 276.0, 302.0
"""The edges of the main column, and the left edge of the column of exits."""
_SPINE = (_LEFT + _RIGHT) / 2
_PADDING = 3.5
_LANE = 11.0
"""The width that is kept free on the right for an arrow from a box in the column of exits."""
_IN_TIME = ("treat", "eliminate", "is_full", "stop", "decide", "has_enough", "candidates", "move")
"""The boxes that have other words under TITE and with backfill."""


@dataclass(frozen=True)
class _Box:
    text: Label
    paint: Paint
    left: float
    right: float
    top: float

    @property
    def bottom(self) -> float:
        return self.top + self.text.height + 2 * _PADDING

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2


def flowchart(voice: Voice, design: Design) -> Figure:
    words = _words(voice, design)
    for gap in (14.0, 11.0):
        chart = _Chart(words, gap)
        height = chart.draw()
        if height <= HEIGHT:
            break
    return chart.canvas.finish(WIDTH, height, voice("flowchart.alt", steps=chart.boxes))


def _words(voice: Voice, design: Design) -> dict[str, str]:
    """Give the text of each box that this design needs, by its key in the catalogue."""
    grid, (lambda_e, lambda_d) = design.grid, printed_boundaries(design)
    values = {
        "start": in_prose(voice, design.start),
        "size": design.cohort_size,
        "allowed": design.allowed_cohort_sizes,
        "titrates": design.titration and design.cohort_size > 1,
        "can_be_eliminated": design.cohort_size > FEWEST_TO_ELIMINATE,
        "max_patients": design.max_patients,
        "lambda_e": lambda_e,
        "lambda_d": lambda_d,
        "has_overrides": bool(design.overrides),
        "has_dead_ends": bool(grid.dead_ends),
        "stop_at": design.stop_at,
        "explores": design.variant.explores,
        "uses_blrm": design.variant.uses_blrm,
    }
    keys = ["start", "treat", "eliminate", "all_eliminated", "stop_for_safety", "is_full", "stop"]
    keys += ["decide", "stay", "yes", "no", "committee"]
    keys += ["candidates", "any_candidate", "choose"] if grid.has_choices else ["can_move", "move"]
    keys += ["has_enough"] if design.stop_at else []
    keys += ["needs_filling", "fill"] if values["titrates"] and not design.depends_on_timing else []
    words = {key: voice(f"flowchart.{key}", **values) for key in keys}
    if design.depends_on_timing:
        tite = design.backfill is None
        own = [key for key in keys if key in _IN_TIME]
        own += ["wait", "waits", "stop_or_wait"] if tite else []
        words |= {key: voice(f"timing.flowchart.{key}", **values, tite=tite) for key in own}
    return words


class _Chart:
    def __init__(self, words: dict[str, str], gap: float) -> None:
        self.canvas, self.words, self.gap = Canvas(), words, gap
        self.edge = WIDTH - (_LANE if "fill" in words or "wait" in words else 0)
        """The right edge of the column of exits."""
        self.boxes: list[str] = []
        """The text of each box, in the order of drawing."""

    def draw(self) -> float:
        """Draw the chart, and return its height."""
        treat = self._below(self._box("start", _END, _LEFT, _RIGHT, 0), "treat", _STEP)
        eliminate = self._below(treat, "eliminate", _STEP)
        box = self._below(eliminate, "all_eliminated", _QUESTION)
        self._beside(box, "stop_for_safety", _END, "yes")
        box = self._below(box, "is_full", _QUESTION, "no")
        self._beside(box, "stop", _END, "yes")
        fill = None
        if "fill" in self.words:
            box = self._below(box, "needs_filling", _QUESTION, "no")
            fill = self._beside(box, "fill", _STEP, "yes")
        box = self._below(box, "decide", _STEP, "no")
        if "wait" in self.words:
            self._around(self._beside(box, "wait", _STEP, "waits"), eliminate)
        chooses = "choose" in self.words
        if chooses:
            box = self._below(box, "candidates", _STEP)
        fork = self._below(box, "any_candidate" if chooses else "can_move", _QUESTION)
        move = self._below(fork, "choose" if chooses else "move", _STEP, "yes")
        stay, bottom = self._no_move(fork)
        top = max(bottom, move.bottom) + self.gap - 2
        committee = self._box("committee", _STEP, _LEFT, self.edge, top)
        for box in (move, stay):
            self._down(box.x, box.bottom, top, "")
        if fill:
            self._around(fill, committee)
        self.canvas.arrow([(_LEFT, committee.y), (0, committee.y), (0, treat.y), (_LEFT, treat.y)])
        return committee.bottom

    def _around(self, start: _Box, end: _Box) -> None:
        """Join two boxes by an arrow that passes to the right of all the others."""
        self.canvas.arrow(
            [(start.right, start.y), (WIDTH, start.y), (WIDTH, end.y), (end.right, end.y)]
        )

    def _no_move(self, fork: _Box) -> tuple[_Box, float]:
        """Draw the branch in which the trial stays. Give its last box, and its bottom."""
        if "has_enough" not in self.words:
            stay = self._beside(fork, "stay", _STEP, "no")
            return stay, stay.bottom
        question = self._beside(fork, "has_enough", _QUESTION, "no")
        top = question.bottom + self.gap
        ending = "stop_or_wait" if "stop_or_wait" in self.words else "stop"
        stop = self._box(ending, _END, question.x - 1, self.edge, top, pad=2)
        stay = self._box("stay", _STEP, _RIGHT + 16, question.x - 7, top, pad=2)
        for box, answer in ((stop, "yes"), (stay, "no")):
            self._down(box.x, question.bottom, top, answer)
        return stay, max(stop.bottom, stay.bottom)

    def _below(self, above: _Box, key: str, paint: Paint, answer: str = "") -> _Box:
        top = above.bottom + self.gap
        self._down(_SPINE, above.bottom, top, answer)
        return self._box(key, paint, _LEFT, _RIGHT, top)

    def _down(self, x: float, top: float, bottom: float, answer: str) -> None:
        self.canvas.arrow([(x, top), (x, bottom)])
        if answer:
            self.canvas.write(label(self.words[answer]), x + 6, (top + bottom) / 2, "left")

    def _beside(self, question: _Box, key: str, paint: Paint, answer: str) -> _Box:
        height = label(self.words[key], SMALL, self.edge - _SIDE - 16).height + 2 * _PADDING
        self.canvas.arrow([(question.right, question.y), (_SIDE, question.y)])
        middle = (question.right + _SIDE) / 2 - 2
        self.canvas.write(label(self.words[answer]), middle, question.y - 7)
        return self._box(key, paint, _SIDE, self.edge, question.y - height / 2, pad=8)

    def _box(
        self, key: str, paint: Paint, left: float, right: float, top: float, pad: float = 6
    ) -> _Box:
        self.boxes.append(self.words[key])
        most = 45 if key == "start" else math.inf
        box = _Box(
            label(self.words[key], SMALL, right - left - 2 * pad, most), paint, left, right, top
        )
        outline = rectangle(left, top, right, box.bottom)
        if paint is _QUESTION:
            outline = [(left, box.y), (left + 7, top), (right - 7, top), (right, box.y)]
            outline += [(right - 7, box.bottom), (left + 7, box.bottom)]
        self.canvas.shapes([outline], paint)
        self.canvas.write(box.text, box.x, box.y, colour=WHITE if paint is _END else INK)
        return box
