"""The documents and tables of designs in calendar time."""

import re
import shutil
import tomllib
from dataclasses import fields, is_dataclass, replace
from datetime import date, timedelta

import openpyxl
import pytest
from support import ROOT, run, run_json

import tablegen
from in_time.support import WINDOW, mapping_of, random_in_time
from tablegen.conduct.data.context import Context
from tablegen.conduct.data.trial import read_trial
from tablegen.design.calendar.status import status_on
from tablegen.design.calendar.values import Patient
from tablegen.design.stan_check import Checker
from tablegen.design.values import Action
from tablegen.document.xlsx import render_xlsx
from tablegen.evaluate.analysis import analyse
from tablegen.evaluate.characteristics import Method
from tablegen.evaluate.work import Work
from tablegen.protocol.load import from_mapping, load_protocol
from tablegen.report.calendar.examples import simulated_example
from tablegen.report.calendar.tite import decision_table
from tablegen.report.documents import comparison_report, package_documents
from tablegen.report.voice import Voice
from tablegen.report.workbook.forms import forms
from tablegen.tasks.evaluation import compare

TITE, BACKFILL = (ROOT / "protocols" / f"{name}.toml" for name in ("late-toxicity", "backfill"))
PLAIN_RULE = (
    "Only evaluable participants count",
    "When enrolment into a cohort has ended and its DLT outcomes are known",
    "turn to the page",
    "Count the evaluable participants at this",
    "Calculator",
)


def analysed(protocol, method="auto"):
    return analyse(
        replace(protocol, scenarios=protocol.scenarios[:1]), Method(method, 40), False, Work()
    )


def words(part):
    """All the text of a document, with its figures' descriptions."""
    if is_dataclass(part):
        return "".join(words(getattr(part, field.name)) for field in fields(part))
    if isinstance(part, tuple | list):
        return "".join(map(words, part))
    return part.replace("\u00a0", " ") if isinstance(part, str) else ""


@pytest.fixture(scope="module")
def documents():
    return {
        p: package_documents(analysed(load_protocol(p)), Checker("none")) for p in (TITE, BACKFILL)
    }


@pytest.mark.parametrize("path", [TITE, BACKFILL], ids=lambda path: path.stem)
def test_no_document_gives_the_plain_rule_or_calls_a_simulation_exact(documents, path):
    made = documents[path]
    for document in (made.appendix, made.report, made.site_tables, made.workbook):
        text = words(document)
        assert not [phrase for phrase in PLAIN_RULE if phrase in text]
        assert not re.search(r"\bexact|enumerat", text)
    for document in (made.site_tables, made.workbook):
        assert "Do not work out a dose yourself" in words(document)
    for document in (made.appendix, made.report):
        assert "has not been published" in words(document)
        assert "Timeline of a trial" in words(document)


def test_each_appendix_has_its_own_rules_and_sources_only(documents):
    late, backfill = words(documents[TITE].appendix), words(documents[BACKFILL].appendix)
    assert "≥ 0.88 (≥ 50 days)" in late and "CCR-18-0246" in late
    assert "will not be enrolled until" not in late and "backfill" not in late.lower()
    assert "the largest possible sample size is 48" in backfill and "CCR-23-2585" in backfill
    assert "TITE" not in backfill


@pytest.mark.parametrize("path", [TITE, BACKFILL], ids=lambda path: path.stem)
def test_the_steps_lead_away_from_an_excluded_combination(documents, path):
    text = words(documents[path].appendix)
    assert "or is an excluded one, for whatever reason it was given" in text
    assert "is eliminated or excluded, the candidates are instead the lower included" in text


def test_the_site_instructions_explain_the_dosing_abbreviations():
    mapping = tomllib.loads(TITE.read_text(encoding="utf-8"))
    mapping["drug_a"]["schedule"] = "PO BID"
    made = package_documents(analysed(from_mapping(mapping)), Checker("none"))
    for document in (made.site_tables, made.workbook):
        assert "PO BID. BID means twice daily. PO means by mouth." in words(document)


def test_a_design_that_only_waits_keeps_the_site_tables():
    made = package_documents(
        analysed(from_mapping(mapping_of((3,), max_patients=9)), "exact"), Checker("none")
    )
    assert "turn to the page" in words(made.site_tables)
    assert all(phrase in words(made.appendix) for phrase in (*PLAIN_RULE[:2], "not estimated"))
    assert "has not been published" not in words(made.appendix)


@pytest.mark.parametrize("target", [0.2, 0.3])
def test_the_printed_days_give_the_decision_of_a_real_trial(target):
    waits = {"min_completed": 0.3, "min_follow_up": 0}
    protocol = from_mapping(
        mapping_of(calendar={"pending": "tite"} | waits, target=target, stop_at=15)
    )
    design, checked = protocol.design, 0
    for row in decision_table(Voice(protocol), design, (3, 6, 9, 12)).rows:
        for action, cell in zip(Action, row[3:], strict=False):
            for sign, days in re.findall(r"\((.) (\d+) days?\)", cell.text):
                n, y, pending = (entry.value for entry in row[:3])
                total = int(days) - (sign == "<")
                followed = [(total + k) // pending for k in range(pending)][::-1]
                if followed[0] < WINDOW:
                    done = [
                        Patient(1, 0, 1 if k < y else None, cohort=1) for k in range(n - pending)
                    ]
                    waiting = [Patient(1, 99 - since, cohort=1) for since in followed]
                    assert status_on(design, done + waiting, 99).direction == action
                    checked += 1
    assert checked > 20


@pytest.mark.parametrize("kind", ["wait", "tite", "backfill"])
@pytest.mark.parametrize("seed", range(6))
def test_an_example_shows_the_simulated_trial(kind, seed):
    evaluation = analysed(random_in_time(seed, kind, "CS")).evaluation
    for number in range(3):
        example = simulated_example(evaluation, 0, number)
        timeline, conclusion = example.timeline, example.conclusion
        given = {p.cohort: p.combination for p in timeline.patients if not p.is_backfill}
        assert [status.state.current for status in example.decided] == list(given.values())
        assert conclusion.mtc == timeline.mtc
        assert sum(e.patients for e in conclusion.estimates) == len(timeline.patients)


def test_the_log_is_read_with_its_dates_and_roles(documents, tmp_path):
    protocol, path = load_protocol(BACKFILL), tmp_path / "log.xlsx"
    sheets = forms(Voice(protocol, printed=True), protocol.design)
    path.write_bytes(render_xlsx(documents[BACKFILL].workbook, sheets))
    book, first = openpyxl.load_workbook(path), date(2026, 3, 2)
    log = book["Cohort log"]
    columns = {cell.value: cell.column for cell in log[3]}
    entries = [("Escalation", 1, "DL1", k, "No") for k in range(3)]
    entries += [("Escalation", 2, "DL2", 40 + k, "Yes" if k == 0 else None) for k in range(3)]
    entries += [("Backfill", None, "DL1", 45, None)]
    for k, (role, cohort, level, day, dlt) in enumerate(entries):
        typed = {"Participant": f"P{k}", "Role": role, "Cohort": cohort, "Dose level": level}
        typed |= {"First dose date": str(first + timedelta(day)), "DLT": dlt}
        typed |= {"DLT date": "2026-04-14" if dlt == "Yes" else None, "Response": "Yes" * (k == 0)}
        for heading, value in typed.items():
            log.cell(4 + k, columns[heading], value or None)
    book.save(path)
    context = Context(window=28, as_of=first + timedelta(50), allows_backfill=True)
    data = read_trial(path, protocol.design.grid, context)
    rows = [*data.cohorts, *(row for _, row in data.backfill)]
    patients = [patient for row in rows for patient in row.members]
    assert [p.first_dose for p in patients] == [first + timedelta(entry[3]) for entry in entries]
    assert [p.role.value for p in patients] == [entry[0].lower() for entry in entries]
    assert (patients[0].response, patients[3].outcome_date) == (True, date(2026, 4, 14))


def test_the_commands_describe_the_calendar():
    assert "≥ 0.88 (≥ 50 days)" in run("table", TITE).out
    assert "alone does not give the decision" in run("table", BACKFILL).out
    assert "30 in cohorts; 48 with backfill" in run("check", BACKFILL).out
    assert run_json("check", BACKFILL)["largest_sample_size"] == 48
    row = tablegen.table(TITE).query("n == 3 and dlts_from == 1 and pending_from == 1").iloc[0]
    assert (row["decision"], row["deescalate_below_days"]) == ("stay or de-escalate", 50)


def test_a_comparison_states_the_durations_and_what_is_unpublished():
    protocol = from_mapping(mapping_of((2, 2), max_patients=9))
    sweep, method = {"calendar.pending": ["wait", "tite"]}, Method("auto", 40)
    compared = compare([protocol], sweep, False, method, Work(), None, None)
    text = words(comparison_report(protocol, compared))
    assert "Duration (days)" in text and "a mean of 5 days apart" in text
    assert "has not been published" in text and "CCR-18-0246" in text


def test_a_released_template_that_states_the_plain_rule_is_refused(tmp_path):
    folder, out = tmp_path / "templates", tmp_path / "out"
    folder.mkdir()
    shutil.copy(ROOT / "tests" / "released" / "templates" / "algorithm.md.j2", folder)
    shutil.copy(ROOT / "templates" / "conduct.md.j2", folder)
    result = run("build", TITE, "--out", out, "--templates", folder)
    assert result.status == 2 and not out.exists()
    assert "algorithm.md.j2" in result.err and "conduct.md.j2" not in result.err


def test_a_package_rebuilds_and_says_which_template_it_ignored(tmp_path):
    folder, out, path = tmp_path / "templates", tmp_path / "out", tmp_path / "protocol.toml"
    folder.mkdir()
    shutil.copy(ROOT / "tests" / "released" / "templates" / "site-tables.md.j2", folder)
    text = TITE.read_text(encoding="utf-8").replace("max_patients = 30", "max_patients = 12")
    path.write_text(f"{text}[[scenarios]]\nrates = {[[0.3] * 3] * 3}\n", encoding="utf-8")
    options = "--trials", 40, "--no-comparisons", "--templates", folder
    result = run("build", path, "--out", out, *options)
    assert result.status == 0 and "site-tables.md.j2 is not used" in result.err
    assert (out / "results" / "tite-table.csv").exists()
    assert not (out / "results" / "boundaries.csv").exists()
    assert run("verify", out, "--rebuild").status == 0
