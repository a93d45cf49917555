import io
import re
from dataclasses import replace
from itertools import product

import pikepdf
import pytest
import typst
from pdf_checks import (
    check_requirements,
    pdf_bookmarks,
    pdf_pages,
    pdf_runs,
    pdf_text,
    poppler,
)
from PIL import Image

from tablegen.document import fonts
from tablegen.document.formula import parse
from tablegen.document.model import (
    Cell,
    Contents,
    Document,
    Equation,
    Figure,
    Heading,
    ItemList,
    ListItem,
    Page,
    PageBreak,
    Paragraph,
    Reference,
    Text,
)
from tablegen.document.pdf import faces, finishing, render_pdf, tables
from tablegen.document.pdf.measures import measures

from .samples import PAGE, document, say, table

AWKWARD = (
    "R&D p<0.3", "=1+1", "{{ 7*7 }}", "*x*", "#emph[x]", "$x$", "µg/kg", "\"it's\" -- ... ~",
    "office affluent", "a\\b // c @d <e> _f_ `g`", "-1",
)  # fmt: skip
SENTENCE = "The safety committee reviews every cohort before the next one is treated. "
TONES = ("escalate", "stay", "de-escalate", "eliminate", "muted", "marked")


def heading(text, level=1, number="", label=""):
    return Heading(level, (Text(text),), number, label)


def figure(height=1.0, **more):
    png = io.BytesIO()
    Image.new("RGB", (62, 10), "#CFE0F2").save(png, "PNG")
    return Figure(png.getvalue(), 6.2, height, "A blue field", **more)


def sample():
    boundary = r"\lambda_e = \frac{\log\left(\frac{1-\phi_1}{1-\phi}\right)}{\log(\phi)}"
    others = r"\hat{p}_{ij} \sim \mathrm{Beta}(0.5 + y, n - y), \quad \sum_{i=1}^{n} x_i^2 \sqrt{2}"
    steps = ItemList(False, (ListItem((Text(SENTENCE * 2),)), ListItem((Text("Or stop."),))))
    inner = ItemList(True, (ListItem((Text("Count."),), steps), ListItem((Text("Decide."),))))
    tones = [[f"row{n}", *(Cell(t, tone=t) for t in TONES[:4]), Cell(n / 60, 2, heat=n / 60)]
             for n in range(60)]  # fmt: skip
    return document(
        Contents(),
        PageBreak(),
        heading("Design", 1, "4"),
        Paragraph(
            (
                Text("See "), Reference("long", "Table 7"), Text(" and "),
                Reference("gone", "nothing"), Text(". Escalate ", bold=True),
                Text("only if ", italic=True), parse(r"y/n \le \lambda_e"), Text(" or "),
                parse(r"\Pr(\pi > \phi) \ge \frac{1}{2}"), Text(". " + SENTENCE * 2),
            )
        ),
        Equation(parse(boundary)),
        Equation(parse(others)),
        Equation(parse(" + ".join(f"a_{{{i}}}" for i in range(40)))),
        heading("Steps", 2, "4.1"),
        ItemList(True, (ListItem((Text(SENTENCE * 2),), inner), ListItem((Text("Repeat."),)))),
        say("Never treat at an eliminated combination.", "callout"),
        heading("Detail", 3, "4.1.1"),
        figure(number=3, caption=(Text("The grid."),)),
        table([["Rate", Cell(0.3, 2)], ["Two\nlines", Cell(3, bold=True)]], (20, 8), ["A", "B"]),
        say(SENTENCE * 2, "note"),
        PageBreak(),
        heading("Results", 1, "5"),
        table(tones, (8, *[12] * 5), ["Name", Cell("Decision", span=4), "Heat"], number=7,
              label="long", caption=(Text("Decisions."),)),
        page=replace(PAGE, draft=True),
    )  # fmt: skip


def site_pages():
    rows = [[n, *(Cell("X", tone="eliminate") for _ in range(9))] for n in range(1, 19)]
    one = (
        PageBreak(),
        heading("You are at Alphanib 50 mg + Betamab 200 mg"),
        say(SENTENCE),
        table(rows, (10, *[7] * 9), ["Patients", *range(9)]),
        table([["De-escalate", SENTENCE * 3]] * 6, (14, 90), ["Decision", "What to do"]),
        say(SENTENCE * 4, "note"),
    )
    return document(say(SENTENCE, "callout"), *one, *one, compact=True)


def extremes():
    word = "Pneumono" * 25
    wide = table([[f"n{n}", *[Cell(100.5, 1)] * 40] for n in range(3)], [6] * 41,
                 ["Stub", Cell("DLTs", span=40)], stub=1, number=1)  # fmt: skip
    return Document(
        word, word, Page(word + " " + SENTENCE * 3, SENTENCE * 3, "a4", True),
        (
            Contents(), heading(word, 1, "1"), say(word), say("https://example.org/" + "a1/" * 60),
            table([[word, "1234.5", SENTENCE]], (20, 3, 40), ["A", "B", word]), wide,
            table([["tall", SENTENCE * 60 + "End."], ["short"]], (6, 30)), table([], (5,)),
            figure(7.5), say(SENTENCE * 70, "callout"), Paragraph(()), PageBreak(),
        ),
    )  # fmt: skip


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "document.pdf"
        path.write_bytes(content if isinstance(content, bytes) else render_pdf(content))
        return path

    return save


def page_of(pages, text):
    (number,) = (number for number, page in enumerate(pages, start=1) if text in page)
    return number


@pytest.mark.parametrize(("build", "smallest"), [(sample, 9), (site_pages, 10), (extremes, 9)])
def test_meets_the_requirements_and_rebuilds_identically(saved, build, smallest):
    path = saved(build())
    check_requirements(path, smallest)
    assert path.read_bytes() == render_pdf(build())
    assert "Date" not in poppler("pdfinfo", path)


def test_an_empty_document_is_one_numbered_page_with_a_bookmark(saved):
    check_requirements(saved(document()), 9)


@pytest.mark.parametrize(("paper", "name"), [("letter", "letter"), ("a4", "A4")])
def test_paper(saved, paper, name):
    assert f"({name})" in poppler("pdfinfo", saved(document(page=replace(PAGE, paper=paper))))


def test_every_page_names_its_study_and_design(saved):
    for page in pdf_pages(saved(sample())):
        lines = page.strip().splitlines()
        assert PAGE.study in lines[0] and "DRAFT" in lines[0] and PAGE.fingerprint in lines[-1]
    assert "DRAFT" not in pdf_text(saved(document(say("Final."))))


def test_numbers_bookmarks_and_links(saved):
    path = saved(sample())
    pages, runs = pdf_pages(path), pdf_runs(path)
    results = page_of(pages, "Table 7. Decisions.")
    assert "Figure 3. The grid." in pages[1]
    assert {("4 Design", 2), ("4.1.1 Detail", 2), ("5 Results", results)} <= {*pdf_bookmarks(path)}
    assert re.search(rf"5\s+Results[\s.]+{results}", pages[0]) and "Detail" not in pages[0]
    assert [run.link for run in runs if run.page == 1 and "Results" in run.text] == [results]
    assert [run.link for run in runs if run.page == 2 and "Table 7" in run.text] == [results]
    assert {run.size for run in runs if "Repeat" in run.text or "Never" in run.text} == {12}


def test_opens_with_its_bookmarks_and_is_linearised():
    with pikepdf.open(io.BytesIO(render_pdf(sample()))) as pdf:
        assert pdf.Root.PageMode == "/UseOutlines"
        assert pdf.check_linearization(io.StringIO())
        described = (o for o in pdf.objects if isinstance(o, pikepdf.Dictionary) and "/Alt" in o)
        assert "A blue field" in [str(element.Alt) for element in described]


def test_whole_fonts_print_what_their_subsets_do(tmp_path, monkeypatch):
    letters = "".join(map(chr, [*range(33, 127), *range(161, 383), *range(0x391, 0x3A2)]))
    styled = [
        Text(f"{letters} 10⁷ ∀ ☃", bold, italic)
        for bold, italic in product((False, True), repeat=2)
    ]
    content = document(Paragraph(tuple(styled)), *sample().blocks[3:6])

    def printed(name):
        (path := tmp_path / f"{name}.pdf").write_bytes(render_pdf(content))
        poppler("pdftoppm", "-r", 100, "-gray", path, tmp_path / name)
        pages = [page.read_bytes() for page in sorted(tmp_path.glob(f"{name}-*.pgm"))]
        return "+" in poppler("pdffonts", path), pdf_text(path), pages

    has_subsets, *whole = printed("whole")
    monkeypatch.setattr(finishing, "_embeddable_name", lambda path: None)
    assert not has_subsets and whole[1]
    assert printed("subsets") == (True, *whole)


def test_formulas_are_searchable(saved):
    text = re.sub(r"\s", "", pdf_text(saved(sample()), layout=False))
    assert "y/n≤λe" in text and "Beta(0.5+y,n−y)" in text


@pytest.mark.parametrize("text", [*AWKWARD, "薬剤"])
def test_users_text_stays_text_everywhere(saved, text):
    if fonts.unprintable(text):
        pytest.skip("no CJK font is installed")
    words = (Text(text),)
    blocks = (
        Heading(1, words, label=text),
        Paragraph(words),
        Paragraph((Reference(text, text),), "note"),
        ItemList(True, (ListItem(words),)),
        table([[text]], (40,), [text], number=1, caption=words),
        figure(number=1, caption=words),
    )
    path = saved(Document(text, text, Page(text, text), blocks))
    assert pdf_text(path).count(text) == 12
    assert pdf_bookmarks(path) == [(text, 1)]


def test_a_character_without_a_font_is_spelt_out(saved):
    text = "a\U0010fffdb\x00"
    path = saved(Document(text, "", PAGE, (say(text), table([[text]], (40,)))))
    assert pdf_text(path).count("a[U+10FFFD]b[U+0000]") == 3


def test_header_rows_repeat_and_rows_do_not_split(saved):
    rows = [[f"top{n}.\nmiddle\nend{n}."] for n in range(50)]
    pages = pdf_pages(saved(document(table(rows, (20,), ["DecisionKind"]))))
    assert len(pages) > 2 and all("DecisionKind" in page for page in pages)
    assert all(page_of(pages, f"top{n}.") == page_of(pages, f"end{n}.") for n in range(50))


def test_a_short_table_stays_with_its_heading_caption_and_note(saved):
    blocks = []
    for lines in range(17, 31):
        rows = [[f"first{lines}."], *[["row"]] * 4, [f"last{lines}."]]
        blocks += [PageBreak(), *[say("Filler.")] * lines, heading(f"heading{lines}.")]
        blocks += [table(rows, (20,), number=1, caption=(Text(f"caption{lines}."),))]
        blocks += [say(f"note{lines}.", "note")]
    pages = pdf_pages(saved(document(*blocks)))
    for lines in range(17, 31):
        parts = ("heading", "caption", "first", "last", "note")
        assert len({page_of(pages, f"{part}{lines}.") for part in parts}) == 1


@pytest.mark.parametrize(("lead", "page"), [("Lead.", 0), ("Lead:", 1)])
def test_text_runs_on_past_a_tall_figure_unless_it_leads_into_it(saved, lead, page):
    tall = figure(6.5, number=1, caption=(Text("Caption."),))
    blocks = [*[say("Filler.")] * 12, say(lead), tall, say("Note.", "note"), say("After.")]
    pages = pdf_pages(saved(document(*blocks)))
    assert "After." in pages[page] and lead in pages[page]
    assert "Caption." in pages[1] and "Note." in pages[1]


def test_a_short_step_is_not_split_between_pages(saved):
    steps = [ListItem((Text(f"Begin{i}. {'More words. ' * 30}End{i}."),)) for i in range(40)]
    pages = pdf_pages(saved(document(ItemList(True, tuple(steps)))))
    assert len(pages) > 3
    for i in range(40):
        assert page_of(pages, f"Begin{i}.") == page_of(pages, f"End{i}.")


def test_a_formula_stays_with_its_sentence(saved):
    blocks = []
    for lines in range(26, 34):
        blocks += [PageBreak(), *[say("Filler.")] * lines, say(f"Sentence{lines} is")]
        blocks.append(Equation(parse(rf"\frac{{x}}{{y}} = {lines}.5")))
    pages = pdf_pages(saved(document(*blocks)))
    assert len(pages) > 9
    for lines in range(26, 34):
        assert page_of(pages, f"Sentence{lines}") == page_of(pages, f"{lines}.5")


def test_a_subheading_in_a_table_stays_with_the_row_below(saved):
    rows = []
    for n in range(70):
        rows += [[Cell(f"head{n}.", span=2)], [f"row{n}." + "\nmore" * (n % 3), "x"]]
    pages = pdf_pages(saved(document(table(rows, (20, 20), ["Left", "Right"]))))
    assert len(pages) > 3 and all("Left" in page for page in pages)
    assert all(page_of(pages, f"head{n}.") == page_of(pages, f"row{n}.") for n in range(70))
    assert "".join(pages).count("continues on the next page") == len(pages) - 1


def test_a_site_page_fits_one_sheet(saved):
    assert len(pdf_pages(saved(site_pages()))) == 3


def test_column_widths():
    page = measures(document())

    def widths(row, asked):
        (part,) = tables.parts(table([row], asked), page)
        return part["widths"]

    assert sum(widths(["a", "b"], (8, 8))) < page.width / 3
    first, second, word = widths(["a", "b", "Pharmacokinetics"], (200, 100, 2))
    assert first + second + word == pytest.approx(page.width, abs=0.01)
    assert first / second == pytest.approx(2, abs=0.05)
    assert word > 10 * fonts.width("Pharmacokinetics", [fonts.SERIF])


def test_nothing_is_lost_at_the_extremes(saved):
    text = pdf_text(saved(extremes()), layout=False)
    assert text.count("100.5") == 120 and "Table 1 (continued)" in text and "End." in text
    assert text.count("Stub") == text.count("Table 1")
    assert "1234.5" in text and "Pneumono" * 25 in text.replace("\n", "")


def test_ten_thousand_cells(saved):
    rows = [[10 * row + column for column in range(10)] for row in range(1000)]
    found = set(pdf_text(saved(document(table(rows, [7] * 10)))).split())
    assert found >= set(map(str, range(10_000)))


MATH_FONT = '#show math.equation: set text(font: "STIX Two Math")'
GOOD = '#set page(paper: "us-letter", footer: [Page 1 of 1])\n= Heading\nText with $x_i^2$.\n'


@pytest.mark.parametrize(
    ("source", "version", "fault"),
    [
        (GOOD, "2.0", "version 2.0"),
        (GOOD.replace("= ", ""), "1.7", "no bookmarks"),
        (GOOD.replace("of 1", ""), "1.7", "not numbered"),
        (GOOD.replace("us-letter", "a5"), "1.7", "neither Letter nor A4"),
        (GOOD + "#place(dx: -0.3in)[Left]", "1.7", "'Left' is in the margin"),
        (GOOD + "#place(bottom, dy: 0.9in)[Low]", "1.7", "'Low' is in the margin"),
        (GOOD + "\n#text(7pt)[Small]", "1.7", "'Small' is in 7.0 pt"),
        (GOOD + "#text(8.5pt)[Beside]", "1.7", "Beside' is in 8"),
    ],
)
def test_the_checks_find_a_bad_pdf(saved, source, version, fault):
    def compiled(source, version):
        source = f'#set text(font: "STIXGeneral")\n{MATH_FONT}\n{source}'.encode()
        files = [*faces.STIX.files, *faces.for_formulas().files]
        options = {"font_paths": [path.parent for path in files], "ignore_system_fonts": True}
        pdf = typst.compile(source, pdf_standards=version, **options)
        return saved(finishing.finished(pdf, files))

    check_requirements(compiled(GOOD, "1.7"), 9)
    with pytest.raises(AssertionError, match=fault):
        check_requirements(compiled(source, version), 9)


def test_the_checks_find_subsets_and_a_file_that_is_not_linearised(saved):
    with pytest.raises(AssertionError, match=r"(?s)fast web view.*is a subset"):
        check_requirements(saved(typst.compile(GOOD.encode(), ignore_system_fonts=True)), 9)


def test_the_checks_find_a_font_that_is_not_embedded(saved):
    pdf = render_pdf(document(say("Text."))).replace(b"/FontFile2", b"/Withheld2")
    with pytest.raises(AssertionError, match="not embedded"):
        check_requirements(saved(pdf), 9)
