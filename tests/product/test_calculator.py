"""The workbook's calculator, recalculated by LibreOffice and held to the engine."""

import csv
import random
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest
from support import libreoffice, random_walk, write

from product.site_support import DESIGNS, analysis_of, headings, varied, with_templates
from tablegen import InputError
from tablegen.design.decision import State, decide
from tablegen.design.step import Choice
from tablegen.document.model import Document, Page
from tablegen.document.xlsx import render_xlsx
from tablegen.evaluate.analysis import analyse
from tablegen.evaluate.characteristics import Method
from tablegen.evaluate.work import Work
from tablegen.protocol.load import from_mapping
from tablegen.report.decisions import order
from tablegen.report.naming import in_order, unmistakable
from tablegen.report.voice import Voice
from tablegen.report.workbook.forms import forms

DRAW = "Do not choose. The trial statistician makes the draw."
ASK = "Do not choose. Send the counts to the trial statistician, who runs the model that chooses."
# Commas, double quotes and UTF-8, with the cells as they are shown and a file for each sheet.
EACH_SHEET_AS_SHOWN = ":Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true,false,false,-1"


def blank_form(analysis, path):
    sheets = forms(Voice(analysis.protocol, printed=True), analysis.protocol.design, analysis.ties)
    path.write_bytes(render_xlsx(Document("", "", Page("", ""), ()), sheets))
    return path


def recalculated(analysis, inputs, folder):
    """What LibreOffice shows on a copy of the calculator for each (current, rows of input)."""
    path = blank_form(analysis, folder / "calculator.xlsx")
    book = openpyxl.load_workbook(path)
    for number, (current, rows) in enumerate(inputs):
        sheet = book.copy_worksheet(book.worksheets[0])
        sheet.title, sheet["B3"] = str(number), current
        for row, typed in enumerate(rows, start=10):
            for column, value in enumerate(typed, start=2):
                sheet.cell(row, column, value)
    book.save(path)
    libreoffice(path, "csv", folder, EACH_SHEET_AS_SHOWN)
    return [shown(read_sheet(folder / f"calculator-{number}.csv")) for number in range(len(inputs))]


def read_sheet(path):
    sheet = openpyxl.Workbook().active
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.reader(file):
            sheet.append(row[:5])
    return sheet


def shown(sheet):
    """The instruction, the number to treat, what is never given, the remark and each status."""
    cells = [sheet.cell(row, 2) for row in range(4, 8)]
    cells += [sheet.cell(row, 5) for row in range(10, sheet.max_row)]
    return [" ".join(str(cell.value or "").split()) for cell in cells]


def typed(design, state):
    counts = [(state.patients[c], state.dlts[c]) for c in in_order(design.grid)]
    return headings(design.grid)[state.current], [count if count[0] else () for count in counts]


def check_calculator(analysis, decisions, folder):
    """Give how often the calculator gave each of the answers that send the site away."""
    design, voice = analysis.protocol.design, Voice(analysis.protocol)
    listed = {tie.decision.state for tie in (analysis.ties.listed if analysis.ties else ())}
    answers = recalculated(analysis, [typed(design, d.state) for d in decisions], folder)
    for decision, (said, size, never, _, *status) in zip(decisions, answers, strict=True):
        expected, marked = order(voice, decision), {}
        if decision.choice >= Choice.BLRM and decision.state not in listed:
            expected, marked = ASK, dict.fromkeys(decision.options, "Possible next")
        elif len(decision.candidates) > 1:
            expected, marked = DRAW, dict.fromkeys(decision.candidates, "Possible next")
        elif decision.candidates not in ((), (decision.state.current,)):
            marked = {decision.candidates[0]: "NEXT"}
        marked |= dict.fromkeys(decision.state.eliminated, "ELIMINATED")
        assert (said, size) == (expected, str(decision.cohort_size or ""))
        eliminated = in_order(design.grid, sorted(decision.state.eliminated))
        assert never == "; ".join(unmistakable(voice, cell) for cell in eliminated)
        assert status == [marked.get(cell, "") for cell in in_order(design.grid)]
    return Counter(answer[0] for answer in answers)


def sample(design, trials, count):
    draw = random.Random(1)
    walks = (random_walk(design, State.empty(design), draw) for _ in range(trials))
    found = {decision.state: decision for walk in walks for decision in walk}

    def kind(d):
        return d.action, d.kind, d.route, d.choice, len(d.candidates), d.cohort_size

    kinds = Counter(map(kind, found.values()))
    # The rarer a kind of decision, the likelier each state of it is to be taken.
    return sorted(found.values(), key=lambda d: draw.random() * kinds[kind(d)])[:count]


@pytest.mark.parametrize(
    "name", ["CS", "CE titration", "names, titration up to", "one drug", "dead end", "three lowest"]
)
def test_the_calculator_matches_the_engine(name, tmp_path):
    analysis = analysis_of(name)
    decisions = sample(analysis.protocol.design, 600, 80)
    assert len({d.kind for d in decisions}) == 6
    assert sum(bool(d.state.eliminated) for d in decisions) > 15
    assert check_calculator(analysis, decisions, tmp_path)[DRAW] or name in ("one drug", "dead end")


def test_it_finds_a_tie_in_the_table_and_otherwise_sends_the_site_away(tmp_path):
    """The two drugs are alike, so that the model cannot always tell its options apart."""
    doses = {"unit": "mg", "doses": [1, 2, 3]}
    mapping = varied({"drug_a": doses, "drug_b": doses, "design": {}}, **DESIGNS["CB"]["design"])
    mapping = varied(mapping, combinations=None, max_patients=15)
    analysis = analyse(from_mapping(mapping), Method(), False, Work())
    analysis = replace(analysis, ties=replace(analysis.ties, listed=analysis.ties.listed[::2]))
    decisions = sample(analysis.protocol.design, 300, 100)
    said = check_calculator(analysis, decisions, tmp_path)
    found = sum(d.choice >= Choice.BLRM for d in decisions) - said[ASK] - said[DRAW]
    assert said[DRAW] > 0 and said[ASK] > 5 and found > 5


def test_it_decides_nothing_on_bad_input(tmp_path):
    analysis, first = analysis_of("CB"), "ABC-123 50 mg with XYZ-9 10 mcg/kg"
    bad = [(3,), (3, 4), (3, -1), (2.5, 0), ("three", 0), (None, 1), (99, 0), (3, 0, "no?")]
    inputs = [(first, [row]) for row in bad] + [(None, [(3, 0)]), (first, [(), (3, 0)])]
    # The counts are a listed tie's, but a combination has been eliminated that they do not show.
    inputs += [(first, [(3, 0)]), (first, [(3, 0), *[()] * 5, (None, None, "yes")])]
    inputs += [(first, [(3, 0), (9, 2, "YES"), (3, 3)]), (None, [])]
    *refused, tie, other, remembered, blank = recalculated(analysis, inputs, tmp_path)
    assert [answer[0].split()[0] for answer in refused] == ["There"] * len(bad) + ["Pick"] * 2
    assert {answer[1] for answer in refused} == {""}
    assert {answer[4] for answer in refused[: len(bad)]} == {"Check this row"}
    assert tie[0].startswith("Escalate to") and other[0] == ASK
    assert remembered[0] == "Stay at ABC-123 50 mg and XYZ-9 10 mcg/kg."
    # A viewer that does not calculate shows what one that does would show.
    book = openpyxl.load_workbook(blank_form(analysis, tmp_path / "blank.xlsx"), data_only=True)
    assert shown(book["Calculator"]) == blank


def test_a_long_list_of_eliminated_combinations_gives_way_to_the_last_column(tmp_path):
    analysis = analysis_of("large")
    state = State.empty(analysis.protocol.design).after(0, 3, 0).after(1, 3, 3)
    (answer,) = recalculated(analysis, [typed(analysis.protocol.design, state)], tmp_path)
    assert answer[2] == "The last column marks the combinations that are eliminated."
    assert answer.count("ELIMINATED") == 14


def test_a_sponsors_words_can_hold_quotes_and_braces_and_be_long(tmp_path):
    words = 'Say "no" & {don\'t} 100% =1+1 ' * 20
    write(tmp_path / "messages" / "decision.toml", f"stay = '''{words}{{{{ places[0] }}}}'''")
    write(tmp_path / "messages" / "workbook.toml", 'lookups.sheet = "Bob\'s {x} \\"list\\""')
    analysis = with_templates("one drug", tmp_path)
    design = analysis.protocol.design
    decision = decide(design, State.empty(design).after(0, 4, 1))
    answer = f"{words}ABC-789 1 × 10⁷ cells (10 million)"
    assert check_calculator(analysis, [decision], tmp_path) == {answer: 1}


@pytest.mark.parametrize("name", ["a/b", "x" * 32, "", "cohort LOG", "'quoted'", "History"])
def test_a_sheets_name_that_excel_would_refuse_is_refused(name, tmp_path):
    write(tmp_path / "messages" / "workbook.toml", f'calculator.sheet = "{name}"')
    with pytest.raises(InputError, match=r"workbook\.toml, calculator\.sheet"):
        blank_form(with_templates("one drug", tmp_path), tmp_path / "form.xlsx")
