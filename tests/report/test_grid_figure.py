"""What the figure of the dose grid shows, and where."""

from types import SimpleNamespace

import pytest

from tablegen.document.drawing.canvas import Canvas
from tablegen.protocol.load import from_mapping
from tablegen.report.figures.grid import grid_figure
from tablegen.report.voice import Voice

DRUG_A, DRUG_B = ({"unit": "mg", "doses": doses} for doses in ([10, 20, 40], [1, 2, 4]))


@pytest.fixture
def draw(monkeypatch):
    """Draw a design, and give the place of each text and the ends of each arrow."""
    texts, arrows, write, arrow = {}, [], Canvas.write, Canvas.arrow

    def spy_on_text(canvas, text, x, y, *more, **options):
        texts[" ".join(text.lines)] = x, y
        write(canvas, text, x, y, *more, **options)

    def spy_on_arrow(canvas, points, *more):
        arrows.append(points)
        arrow(canvas, points, *more)

    monkeypatch.setattr(Canvas, "write", spy_on_text)
    monkeypatch.setattr(Canvas, "arrow", spy_on_arrow)

    def drawn(drug_b=DRUG_B, height=4.5, **design):
        mapping = {"drug_a": DRUG_A, "drug_b": drug_b, "design": {"target": 0.3, **design}}
        protocol = from_mapping(mapping)
        figure = grid_figure(Voice(protocol), protocol.design, height)
        return SimpleNamespace(figure=figure, texts=texts, words=" ".join(texts), arrows=arrows)

    return drawn


def test_higher_doses_are_higher_and_further_right(draw):
    texts = draw().texts
    assert texts["40"][1] < texts["20"][1] < texts["10"][1]
    assert texts["1"][0] < texts["2"][0] < texts["4"][0]
    assert texts["40 mg 2 mg"] == (texts["2"][0], texts["40"][1])


def test_a_power_of_ten_is_in_words_in_its_box(draw):
    texts = draw(drug_b={"unit": "cells", "doses": [3e7, 3e8]}).texts
    assert texts["40 mg 300 million"][0] == texts["3 × 10⁸"][0]


def test_each_move_has_an_arrow_that_points_up_or_right_and_stays_between_the_boxes(draw):
    drawn = draw(height=2.5)
    *moves, _in_legend = drawn.arrows
    assert len(moves) == 12 and drawn.figure.height <= 2.5
    across, up = (
        drawn.texts["2"][0] - drawn.texts["1"][0],
        drawn.texts["10"][1] - drawn.texts["20"][1],
    )
    for (x, y), (to_x, to_y) in moves:
        assert 0 <= to_x - x < across / 2 and 0 <= y - to_y < up / 2


def test_the_legend_of_a_full_grid_has_only_what_occurs(draw):
    words = draw().words
    assert "one level of one drug" in words
    assert not any(word in words for word in ("Excluded", "both", "Skips"))


def test_an_unusual_move_is_named_in_the_legend_and_for_a_screen_reader(draw):
    drawn = draw(combinations={"Low": [10, 1], "High": [20, 2]}, moves="nearest")
    assert "Excluded" in drawn.words and "one level" not in drawn.words and "High" in drawn.texts
    assert "Raises both drugs: Low to High" in drawn.figure.alt


def test_one_drug_has_no_second_axis(draw):
    drawn = draw(drug_b=None)
    assert set(drawn.texts) == {
        "Drug A (mg)", "10", "20", "40", "Start 10 mg", "20 mg", "40 mg", "Start", "Included",
        "Escalation by one level",
    }  # fmt: skip
    assert "Doses included: 3 of 3" in drawn.figure.alt
