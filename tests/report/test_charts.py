"""The statistical charts and the flowchart, as matplotlib really draws them."""

import io
import random
from dataclasses import replace
from itertools import combinations

import matplotlib
import pytest
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from PIL import Image

from tablegen.blrm.summary import Rate
from tablegen.document import fonts
from tablegen.document.drawing.canvas import _UprightLine
from tablegen.protocol.load import from_mapping
from tablegen.report.figures import charts
from tablegen.report.figures.flowchart import flowchart
from tablegen.report.voice import Voice

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # As for a missing glyph.

LONG = "Trastuzumab deruxtecan liposomal prolonged-release infusions"
KINDS = ("mtc", "acceptable", "too_low", "overly_toxic", "none")
MEASURES = ("correct", "overly_toxic", "patients", "dlts")
EVERY_OPTION = {
    "variant": "CB", "max_patients": 300, "stop_at": 12, "titration": True, "start": [10, 100],
    "combinations": [[10, 100], [20, 50], [20, 100]],
    "overrides": [{"n": 6, "dlts": 2, "decision": "de-escalate"}],
}  # fmt: skip


def protocol(rows=2, columns=2, name="Drug", **design):
    drugs = {
        key: {
            "name": f"{name} {key[-1]}",
            "unit": unit,
            "doses": [step * (k + 1) for k in range(n)],
        }
        for key, unit, step, n in (("drug_a", "mg", 10, rows), ("drug_b", "µg/kg", 50, columns))
        if n
    }
    return from_mapping({**drugs, "design": {"target": 0.3, **design}})


VOICE = Voice(protocol(), printed=True)


def numbers(count, low=0, high=100, seed=0):
    chance = random.Random(seed)
    return [chance.uniform(low, high) for _ in range(count)]


def names(count, stem="Scenario"):
    return [f"{stem} {i + 1}" for i in range(count)]


def steps(chosen):
    return flowchart(Voice(chosen, printed=True), chosen.design)


def selection(scenarios):
    shares = dict(zip(KINDS, ([v] * len(scenarios) for v in (10, 10, 3, 10, 67)), strict=True))
    return charts.selection_bars(VOICE, scenarios, shares)


def differences(scenarios, designs):
    values = {m: [numbers(len(scenarios), 0, 70, d + m) for d in designs] for m in MEASURES}
    return charts.differences(VOICE, scenarios, designs, values)


def sizes(scenarios, most):
    shares = [3.0 * (n % 3 == 0 < n) for n in range(most)] + [70.0]
    return charts.sample_sizes(VOICE, scenarios, [shares] * len(scenarios))


def intervals(chosen):
    means = sorted(numbers(chosen.design.grid.size, 0.05, 0.8))
    rates = {k: Rate(m, 0.1, m / 3, m**0.4, 0, 0, 0) for k, m in enumerate(means)}
    voice = Voice(chosen, printed=True)
    return charts.rate_intervals(voice, chosen.design, rates, "Posterior DLT rate (%)", {1, 4})


def tradeoff(designs):
    ranges = ((40, 60), (5, 25), (20, 30))
    return charts.tradeoff(VOICE, designs, *(numbers(len(designs), *r, r[0]) for r in ranges))


CASES = {
    "flowchart of one drug": lambda: steps(protocol(4, 0, stop_at=False)),
    "flowchart with every option": lambda: steps(protocol(name=LONG[:55], **EVERY_OPTION)),
    "selection": lambda: selection(names(1)),
    "selection, long": lambda: selection(names(16, LONG)),
    "differences": lambda: differences(names(8), names(2, "Design")),
    "differences, long": lambda: differences(names(17, LONG), names(8, LONG)),
    "sizes": lambda: sizes(names(1), 30),
    "sizes, long": lambda: sizes(names(16, LONG), 300),
    "tradeoff": lambda: tradeoff(["CS", "CE", "CB", "C, all combinations"]),
    "tradeoff, long": lambda: tradeoff(names(40, LONG)),
    "intervals": lambda: intervals(protocol(3, 3)),
    "intervals of 100": lambda: intervals(protocol(10, 10)),
}


@pytest.fixture
def drawn(monkeypatch):
    """Each text of the figures that are made, with its size and its last box."""
    seen = {}

    def spy_on(kind):
        draw = kind.draw

        def spy(text, renderer):
            draw(text, renderer)
            if text.get_visible() and text.get_text().strip():
                box = Text.get_window_extent(text, renderer)
                seen[id(text)] = text.get_text().replace("\u00a0", " "), text.get_size(), box

        monkeypatch.setattr(kind, "draw", spy)

    spy_on(Text)
    spy_on(_UprightLine)  # The flowchart's lines of text draw themselves.
    return seen.values()


def words(drawn):
    return " ".join(" ".join(text for text, *_ in drawn).split())


@pytest.mark.parametrize("case", CASES)
def test_fits_the_page_in_9_points_with_nothing_clipped_or_overlapping(drawn, case):
    figure = CASES[case]()
    image = Image.open(io.BytesIO(figure.png))
    assert figure.width <= 6.2 and figure.height <= 7.5 and figure.alt and len(drawn) > 5
    for text, size, box in drawn:
        assert size >= 9, text
        assert 0 <= box.x0 < box.x1 <= image.width and 0 <= box.y0 < box.y1 <= image.height, text
    boxes = [(text, box.padded(-1)) for text, _, box in drawn]
    for (first, a), (second, b) in combinations(boxes, 2):
        assert not a.overlaps(b), (first, second)


def test_the_users_settings_neither_matter_nor_change():
    expected = CASES["selection"]()
    theirs = {
        "font.family": "monospace", "font.size": 4, "text.usetex": True, "axes.grid": True,
        "figure.facecolor": "red", "hatch.linewidth": 4, "lines.marker": "*",
    }  # fmt: skip
    with matplotlib.rc_context(theirs):
        settings, known = dict.copy(matplotlib.rcParams), list(fontManager.ttflist)
        assert CASES["selection"]() == expected
        assert dict.copy(matplotlib.rcParams) == settings and fontManager.ttflist == known


@pytest.mark.parametrize("name", ["$x$ $\\frac{$ R&D", "_hidden", "薬剤"])
def test_users_text_is_drawn_as_it_is(drawn, name):
    if fonts.unprintable(name):
        pytest.skip("no CJK font is installed")
    differences([name, "a\U0010fffd"], ["First", name])
    assert words(drawn).count(name) == 2 and "a[U+10FFFD]" in words(drawn)


def test_the_differences_are_from_the_first_design():
    figure = charts.differences(VOICE, names(2), ["A", "B"], {"correct": [[50, 40], [47, 40.5]]})
    assert "of B from A" in figure.alt and "-3.0 to 0.5" in figure.alt


def test_higher_doses_are_higher_on_the_page(drawn):
    intervals(protocol(3, 3))
    heights = {text: box.y0 for text, _, box in drawn}
    rising = ["10 mg with 50 µg/kg", "10 mg with 150 µg/kg", "30 mg with 150 µg/kg"]
    assert sorted(rising, key=heights.get) == rising


def test_coincident_marks_share_a_label(drawn):
    charts.tradeoff(VOICE, names(10), [50] * 9 + [60], [9] * 9 + [12], [30] * 9 + [28])
    assert words(drawn).count("1–9") == 2


def test_the_flowchart_states_this_design_and_no_other(drawn):
    steps(protocol(4, 0, max_patients=30, stop_at=False))
    assert all(part in words(drawn) for part in ("23.65% or less", "above 35.85%", "30 or more"))
    absent = ("score", "itration", "dose have", "BLRM", "untried", "exception", "combination")
    assert [part for part in absent if part in words(drawn)] == []
    explores = steps(protocol(variant="CE")).alt
    assert "prefer an untried one" in explores and "BLRM" not in explores
    present = ("titration", "12 or more", "exception", "BLRM", "no move down")
    assert all(part in steps(protocol(**EVERY_OPTION)).alt for part in present)


def test_the_flowchart_does_not_fill_an_eliminated_combination_when_titration_ends():
    three, five = (steps(protocol(titration=True, cohort_size=size)).alt for size in (3, 5))
    assert "at every combination? Stay, and bring it to 3 evaluable participants." in three
    assert "and this one not eliminated? Stay, and bring it to 5" in five


def test_a_printed_boundary_judges_every_count_as_the_design_does():
    chosen = protocol(max_patients=30)
    just_under_a_third = replace(chosen.design, deescalation_boundary=0.33332)
    assert "above 33.33%" in steps(replace(chosen, design=just_under_a_third)).alt
    just_over = replace(chosen.design, deescalation_boundary=0.33334)
    assert "above 33.334%" in steps(replace(chosen, design=just_over)).alt
