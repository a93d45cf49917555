"""The documents of a package, read back as their readers get them."""

import itertools
import json
import re
import zipfile
from statistics import fmean

import docx
import pytest
from ooxml import check_valid
from pdf_checks import check_requirements, pdf_pages, pdf_runs, pdf_text
from support import AWKWARD, ROOT, SMALL, libreoffice, run, without_compiling, write

from tablegen.document import fonts
from tablegen.evaluate.characteristics import HEADLINE

DOSES_A = (15, 25, 50, 75)
TWINS = ("protocol-appendix", "simulation-report")


@pytest.fixture(scope="module")
def results(case_study):
    return json.loads((case_study / "results" / "results.json").read_text(encoding="utf-8"))


def word_lines(path):
    """Paragraphs and table rows, in order, with single spaces."""
    for block in docx.Document(path).iter_inner_content():
        if hasattr(block, "rows"):
            for row in block.rows:
                yield " ".join(" ".join(p.text for c in row._tr.tc_lst for p in c.p_lst).split())
        else:
            yield block.text


def lines_of(path):
    if path.suffix == ".docx":
        return list(word_lines(path))
    return [" ".join(line.split()) for line in pdf_text(path).splitlines()]


def shown(*values):
    return " ".join(f"{value:.1f}" for value in values)


def ranges(limits):
    """A row of the table for every n, from the JSON's boundaries."""
    n, eliminate = limits["n"], limits["eliminate_at_least"]
    edges = [
        0,
        limits["escalate_at_most"] + 1,
        limits["deescalate_at_least"],
        eliminate or n + 1,
        n + 1,
    ]
    pairs = itertools.pairwise(edges)
    return f"{n} " + " ".join(
        "–" if a == b else str(a) if b == a + 1 else f"{a}–{b - 1}" for a, b in pairs
    )


@pytest.mark.parametrize("kind", ["docx", "pdf"])
@pytest.mark.parametrize("name", TWINS)
def test_the_documents_numbers_are_the_jsons(case_study, results, name, kind):
    lines = lines_of(case_study / f"{name}.{kind}")
    text = "\n".join(lines)
    included = [[120, 160], [160, 200], [160, 200, 240], [240]]

    def matrix_row(values, a):
        doses = zip((120, 160, 200, 240), values[a], strict=True)
        return " ".join(shown(value) if dose in included[a] else "–" for dose, value in doses)

    for s in results["oc"]["scenarios"]:
        assert f"{s['name']} {shown(*(s[m] for m in HEADLINE))}" in lines
        stops, risk = shown(*s["stop_reasons"].values()), shown(s["mostly_overly_toxic"])
        at = s["patients_at"]
        at_mtc = sum(at[DOSES_A.index(a)][(120, 160, 200, 240).index(b)] for a, b in s["true_mtcs"])
        assert re.search(rf"{s['name']} {stops} \d+ \d+ \d+ {shown(at_mtc)} {risk}", text)
        table = re.split(rf"Table \d+\. [^:\n]*: {s['name']}\b", text)[1].split("\nTable ")[0]
        rows = [rf"{DOSES_A[a]} .* {matrix_row(s['selected'], a)}" for a in (3, 2, 1, 0)]
        assert re.search("\n+".join(rows), table), "with the highest dose first"
        for a in range(4 * (name == "simulation-report")):
            assert f"{matrix_row(s['patients_at'], a)} {matrix_row(s['dlts_at'], a)}" in table
    with_mtc = [s["correct"] for s in results["oc"]["scenarios"] if s["true_mtcs"]]
    assert f"{shown(fmean(with_mtc))}% over the 6 in which a true MTC exists" in " ".join(lines)
    if name == "protocol-appendix":
        for limits in results["table"]["boundaries"]:
            assert ranges(limits) in text
    else:
        for comparison in results["comparisons"].values():
            for design in comparison["designs"]:
                correct, *others = design["means"].values()
                assert re.search(rf"{shown(correct)} .*{shown(*others)}", text)
            for k, s in enumerate(results["oc"]["scenarios"]):
                for measure in ("correct", "overly_toxic"):
                    values = (design["scenarios"][k][measure] for design in comparison["designs"])
                    assert f"{s['name']} {shown(*values)}" in lines


@pytest.mark.parametrize("package", ["case_study", "awkward"])
def test_the_reports_summary_takes_one_page(package, request):
    first, second, *_ = pdf_pages(request.getfixturevalue(package) / "simulation-report.pdf")
    assert "Conclusions" in first and "Contents" in second and "•" not in second


@pytest.mark.parametrize("package", ["case_study", "awkward"])
def test_the_pdf_requirements(package, request):
    folder = request.getfixturevalue(package)
    fingerprint = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["fingerprint"]
    check_requirements(folder / "site-tables.pdf", smallest_type=10)
    for name in TWINS:
        check_requirements(folder / f"{name}.pdf", smallest_type=9)
        runs = pdf_runs(folder / f"{name}.pdf")
        assert {round(run.size) for run in runs if "is a set of" in run.text} == {12}
        assert sum(bool(run.link) for run in runs if run.page <= 2) > 10
    for path in folder.glob("*.pdf"):
        assert all(fingerprint in page for page in pdf_pages(path))


@pytest.mark.parametrize("package", ["case_study", "awkward"])
def test_word_and_excel_files_are_valid(package, request):
    folder = request.getfixturevalue(package)
    check_valid(*folder.glob("*.docx"), *folder.glob("*.xlsx"))


@pytest.mark.parametrize("name", ["decision-tables.xlsx", *(f"{name}.docx" for name in TWINS)])
def test_awkward_text_survives_in_libreoffice(awkward, name, tmp_path):
    pages = [
        "".join(page.split())
        for page in pdf_pages(libreoffice(awkward / name, "pdf", tmp_path), False)
    ]
    for text in AWKWARD if not fonts.unprintable("薬剤") else AWKWARD[:-1]:
        assert all("".join(text.split()) in page for page in pages), (
            "the header of each page has it"
        )


def test_awkward_text_stays_text(awkward):
    for name in TWINS:
        word = "\n".join(word_lines(awkward / f"{name}.docx"))
        pdf = pdf_text(awkward / f"{name}.pdf")
        for text in AWKWARD:
            assert f": {text}\n" in word
            assert f": {fonts.printable(text)}\n" in pdf
    assert "'=1+1," in (awkward / "results" / "by-combination.csv").read_text(encoding="utf-8-sig")


def test_a_character_that_no_font_has_is_reported(tmp_path):
    protocol = write(tmp_path / "p.toml", SMALL + '[study]\ntitle = "A\\U0010FFF0"')
    result = run("build", protocol, "--out", tmp_path / "out", "--no-comparisons")
    assert "U+10FFF0" in result.err
    assert "[U+10FFF0]" in pdf_text(tmp_path / "out" / "protocol-appendix.pdf")


def test_a_cb_package_has_the_model_and_its_ties(awkward):
    pytest.importorskip("stanli")
    appendix = " ".join(word_lines(awkward / "protocol-appendix.docx"))
    for words in (
        "Model and prior",
        "Examples of the model’s choice",
        "R-hat",
        "divergence",
        "covers 100.0%",
    ):
        assert words in appendix
    assert "Sensitivity" in " ".join(word_lines(awkward / "simulation-report.docx"))
    assert (awkward / "inputs" / "blrm.stan").exists()


def test_the_house_style_example(tmp_path):
    protocol = ROOT / "examples" / "house-style" / "protocol.toml"
    assert run("build", protocol, "--out", tmp_path, "--no-comparisons").status == 0
    path = tmp_path / "protocol-appendix.docx"
    check_valid(path)
    word = docx.Document(path)
    assert "Dose Review Committee of Example Pharma" in " ".join(word_lines(path))
    assert word.styles["Heading 1"].font.name == "Arial"
    assert round(word.sections[0].page_width.mm) == 210
    assert "Clinical Development" in word.sections[0].header.paragraphs[0].text
    assert all("DRAFT" in page for page in pdf_pages(tmp_path / "site-tables.pdf"))
    assert b"DRAFT" in zipfile.ZipFile(tmp_path / "decision-tables.xlsx").read(
        "xl/worksheets/sheet1.xml"
    )
    assert (tmp_path / "inputs" / "templates" / "conduct.md.j2").exists()
    assert run("verify", tmp_path, "--rebuild").status == 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("{{ design.taget }}", "taget"),
        ("{% if %}", "line 2"),
        ("{{ ''.__class__.__mro__ }}", "may only read"),
        ("{{ cycler.__init__.__globals__ }}", "may only read"),
        ("{% include '../small.toml' %}", "outside"),
    ],
)
@pytest.mark.usefixtures("blank_figures")
def test_a_faulty_template_gets_its_file_and_line(small, tmp_path, line, words):
    write(tmp_path / "mine" / "conduct.md.j2", f"# Conduct\n{line}\n")
    result = run(
        "build",
        small,
        "--out",
        tmp_path / "out",
        "--templates",
        tmp_path / "mine",
        "--no-comparisons",
    )
    assert result.status == 2
    assert "conduct.md.j2, line 2" in result.err
    assert words in result.err
    assert not (tmp_path / "out").exists()


def test_copied_templates_build_the_same_documents(small, tmp_path):
    assert run("templates", tmp_path / "mine").status == 0
    assert run("templates", tmp_path / "mine").status == 2
    for name, options in (("plain", ()), ("copied", ("--templates", tmp_path / "mine"))):
        result = run("build", small, "--out", tmp_path / name, "--no-comparisons", *options)
        assert without_compiling(result.err) == ""
    for name in ("decision-tables.xlsx", "protocol-appendix.docx", "site-tables.pdf"):
        assert (tmp_path / "plain" / name).read_bytes() == (tmp_path / "copied" / name).read_bytes()


LARGE = """
[drug_a]
name = "Examplotuzumab deruxtecan-nxki (liposomal)"
unit = "mg/kg"
doses = [0.8, 1.6, 3.2, 4.4, 5.4, 6.4]
[drug_b]
name = "Demonstratinib hydrochloride monohydrate"
unit = "mg/m² twice daily"
doses = [100, 150, 225, 300, 450, 1200]
[design]
variant = "CE"
target = 0.25
combinations = [
    [0.8, 100], [0.8, 150], [1.6, 100], [1.6, 150], [1.6, 225], [3.2, 150], [3.2, 225], [3.2, 300],
    [4.4, 225], [4.4, 300], [4.4, 450], [5.4, 300], [5.4, 450], [5.4, 1200], [6.4, 450],
    [6.4, 1200],
]
max_patients = 90
stop_at = 15
titration = true
extra_safe_offset = 0.05
"""


def test_a_large_design_with_long_names_has_an_appendix_that_meets_the_requirements(tmp_path):
    protocol = write(tmp_path / "p.toml", LARGE)
    assert run("build", protocol, "--out", tmp_path, "--no-comparisons", "--trials", 10).status == 0
    check_requirements(tmp_path / "protocol-appendix.pdf", smallest_type=9)
