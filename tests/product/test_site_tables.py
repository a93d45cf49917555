"""The printed site tables, read from the text of the PDF alone."""

import re
from collections import Counter
from dataclasses import replace

import pytest
from independent.site_reader import SiteReader
from pdf_checks import check_requirements, pdf_bookmarks, pdf_pages
from support import ROOT, write

from product.site_states import check_reading, read_every_state, uneven_states, view_and_answer
from product.site_support import DESIGNS, analysis_of, handouts, with_templates
from tablegen import InputError
from tablegen.design.decision import State
from tablegen.document.model import Cell, Table
from tablegen.document.pdf import render_pdf

# The most that the statistician's draw, or under CB the model, takes of (states, decisions).
# The design itself leaves these to the statistician: no page could settle them.
SENT_AWAY = {
    "CS": (0.001, 0.08), "CE": (0.002, 0.08), "CB": (0.07, 0.30),
    "CS titration": (0.001, 0.07), "CE titration": (0.001, 0.09), "CB titration": (0.08, 0.29),
    "names": (0.002, 0.09), "names, titration up to": (0.002, 0.08), "one drug": (0, 0),
    "shorthand": (0.002, 0.09),
    "dead end": (0.002, 0.003), "two lowest": (0.003, 0.003), "three ways": (0.03, 0.20),
    "three lowest": (0.02, 0.12), "cohorts of five": (0.01, 0.19), "cohorts of one": (0.01, 0.10),
}  # fmt: skip


def saved(document, folder):
    path = folder / "site-tables.pdf"
    path.write_bytes(render_pdf(document))
    return path


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    """Give a design's PDF, which is made once."""
    made = {}

    def pdf(name):
        if name not in made:
            document = handouts(analysis_of(name), "site-tables").site_tables
            made[name] = saved(document, tmp_path_factory.mktemp("site"))
        return made[name]

    return pdf


def reader_of(path):
    return SiteReader(pdf_pages(path, layout=False))


def text_of(path):
    return [" ".join(page.split()) for page in pdf_pages(path, layout=False)]


@pytest.mark.parametrize("name", DESIGNS)
def test_the_pdf_alone_gives_the_engines_decision_at_every_reachable_state(name, printed):
    shares = read_every_state(reader_of(printed(name)), name)
    assert shares.count > (1_000_000 if name in ("CS", "CE") else 400)
    assert shares.states["unlisted"] == 0
    most_states, most_decisions = SENT_AWAY[name]
    assert 1 - shares.states[""] <= most_states
    assert 1 - shares.decisions[""] <= most_decisions


@pytest.mark.parametrize("name", [*DESIGNS, "large"])
def test_it_does_so_when_cohorts_lose_and_gain_participants(name, printed):
    design, reader = analysis_of(name).protocol.design, reader_of(printed(name))
    states = uneven_states(design, 80)
    sent = Counter(check_reading(reader, *view_and_answer(design, state)) for state in states)
    assert sent["unlisted"] <= 0.02 * sent.total()


@pytest.mark.parametrize("name", ["CS", "one drug", "two lowest", "cohorts of five"])
def test_every_count_has_its_row_on_every_page(name, printed):
    design, reader = analysis_of(name).protocol.design, reader_of(printed(name))
    for cell in design.grid.included:
        before = State.empty(design)
        if design.titration and cell != design.start:
            before = before.after(design.start, design.cohort_size, 0)
        for patients in range(1, design.max_patients + 1):
            for dlts in range(patients + 1):
                state = before.after(cell, patients, dlts)
                check_reading(reader, *view_and_answer(design, state))


@pytest.mark.parametrize(
    ("table", "edits"),
    [
        ("planned-4", {"0–1\nof 6": "0\nof 6", "2\nof 6": "1–2\nof 6"}),
        ("planned-4", {"DL1: ABC-123 100 mg": "DL2: ABC-123 200 mg"}),
        ("planned-1", {"(increased)": "(unchanged)"}),
        ("planned-1", {"DL3B; ": ""}),
        ("planned-1", {"If DL2 is": "If DL4 is"}),
        ("others-1-0", {"Follow row K": "Follow row M"}),
    ],
    ids=["count", "dose", "change", "higher ones", "exception", "other count"],
)
def test_one_wrong_cell_is_caught(table, edits, tmp_path):
    document = handouts(analysis_of("names"), "site-tables").site_tables

    def spoilt(cell):
        text = re.sub("\u00a0+", " ", cell.text)
        return next((Cell(text.replace(a, b)) for a, b in edits.items() if a in text), cell)

    blocks = [
        replace(block, rows=tuple(tuple(map(spoilt, row)) for row in block.rows))
        if isinstance(block, Table) and block.label == table
        else block
        for block in document.blocks
    ]
    reader = reader_of(saved(replace(document, blocks=tuple(blocks)), tmp_path))
    with pytest.raises(AssertionError):
        read_every_state(reader, "names")


def test_a_wrong_order_of_preference_is_caught(printed):
    pages = [page.replace("\u00a0", " ") for page in pdf_pages(printed("names"), layout=False)]
    swapped = [re.sub(r"(0 of 3)(,\sthen\s)(untried)", r"\3\2\1", page) for page in pages]
    read_every_state(SiteReader(pages), "names")
    with pytest.raises(AssertionError):
        read_every_state(SiteReader(swapped), "names")


@pytest.mark.parametrize("name", ["CS", "names", "one drug"])
def test_each_combination_has_one_page_and_the_front_has_one(name, printed):
    grid = analysis_of(name).protocol.design.grid
    marks = pdf_bookmarks(printed(name))
    pages = [page for title, page in marks if re.match(r"After.a.cohort|Further", title)]
    assert pages == list(range(2, len(grid.included) + 3))
    assert len(text_of(printed(name))) <= 12


def test_long_names_take_two_pages_at_most_and_each_says_whose_it_is(printed):
    path, pages = printed("large"), text_of(printed("large"))
    starts = [page for title, page in pdf_bookmarks(path) if re.match("After.a.co|Further", title)]
    grid = analysis_of("large").protocol.design.grid
    for cell, first, end in zip(grid.included, starts[:-1], starts[1:], strict=True):
        doses = " with ".join(drug.dose(level) for drug, level in grid.drug_levels(cell))
        assert end - first <= 2
        assert all(f" at {doses}" in page for page in pages[first - 1 : end - 1])
    check_requirements(path, smallest_type=10)


@pytest.mark.parametrize("name", DESIGNS)
def test_nothing_invites_a_misreading(name, printed):
    text = " ".join(text_of(printed(name)))
    assert re.findall(r"\+|converged|\brank|at random|0000|\w\.\.(?!\.)", text) == []


def test_a_dose_is_never_broken_across_lines(printed):
    """The unit ``mg b.i.d.`` has a space and full stops, as if it were the end of a sentence."""
    text = "\n".join(pdf_pages(printed("dead end"), layout=False)).replace("\u00a0", " ")
    assert text.count("b.i.d.") == len(re.findall(r"\d mg b\.i\.d\.", text)) > 100
    assert not re.search(r"\d\nmg|Drug [AB]\n\d", text)


def test_a_name_that_ends_in_a_digit_stands_apart_from_its_dose():
    blocks = handouts(analysis_of("CB"), "site-tables").site_tables.blocks
    cells = [cell for b in blocks if isinstance(b, Table) for row in b.rows for cell in row]
    assert set(re.findall(r"XYZ-9(\s+)\d", " ".join(cell.text for cell in cells))) == {"\u00a0" * 2}


def test_the_schedules_are_on_the_front_and_on_every_combinations_page(printed):
    pages = text_of(printed("names"))[:-1]
    assert all("Give carboplatin intravenously on day 1 of each cycle." in p for p in pages)
    assert all("fewer than 2 or more than 6 evaluable participants," in p for p in pages)
    assert "is dosed at least 48 hours before the others" in pages[0]
    assert "BID" not in pages[0]


def test_shorthand_is_explained_on_every_page_and_alike_names_stand_with_their_doses(printed):
    pages = text_of(printed("shorthand"))[:-1]
    assert all("BID means twice daily. QD means once daily." in page for page in pages)
    # The grid on the front is a picture, whose axes give the doses.
    after = re.findall(r"DL-?1(.{0,12})", " ".join(pages))
    assert len(after) > 15
    assert [text for text in after if not re.match(r"(: | \()(ABC-123|100 mg QD)", text)] == []


def test_named_pages_are_in_the_order_of_their_names(printed):
    titles = " ".join(title for title, _ in pdf_bookmarks(printed("names")))
    assert re.findall(r"After.a.cohort.at.DL(\w+)", titles) == ["0", "1", "2", "3A", "3B", "4"]


def test_one_drug_has_doses_and_an_mtd_and_no_text_for_options_that_are_off(printed):
    text = " ".join(text_of(printed("one drug")))
    assert re.findall("(?i)combination|MTC|choose|untried|model", text) == []
    assert "maximum tolerated dose (MTD)" in text and "no higher than ABC-789 3 × 10⁷" in text
    assert "Escalate to ABC-789 1 × 10⁸ cells (100 million)." in text
    assert "After a cohort at ABC-789 3 × 10⁸ cells (300 million) 1." in text
    assert "If 3 × 10⁸ cells (300 million) is crossed out:" in text
    assert "Other counts at 1 × 10⁷ cells (10 million), after titration" in text
    assert "itration" not in " ".join(text_of(printed("CS")))


def test_a_site_that_opens_only_its_page_meets_the_exceptions(printed):
    for page in text_of(printed("CS"))[1:-1]:
        assert "over all its cohorts and all sites" in page
        assert "If this cohort had nobody evaluable, or this combination was already" in page


def test_the_released_template_still_has_the_tables_that_its_text_describes(tmp_path):
    analysis = with_templates("CS", ROOT / "tests" / "released" / "templates")
    pages = text_of(saved(handouts(analysis, "site-tables").site_tables, tmp_path))
    assert len(pages) <= 12
    for words in (
        "You are at 25 mg + 160 mg",
        "Escalate Stay De-escalate Eliminate",
        "Column Fewer than 9 participants here 9 or more here",
        "Escalate to 25 mg with 200 mg; or 50 mg with 160 mg.",
        "Eliminate this combination and all higher ones. De-escalate to 15 mg with 160 mg.",
        "Rank, by participants with a DLT",
    ):
        assert words in pages[3]


def test_too_few_marks_for_the_rows_are_refused(tmp_path):
    write(tmp_path / "messages" / "site.toml", "row_marks = 'A B C A B C A'")
    with pytest.raises(InputError, match="7 different marks"):
        handouts(with_templates("one drug", tmp_path), "site-tables")
