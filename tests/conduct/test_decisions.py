"""``next`` and ``select``."""

import hashlib
import random
import shutil

import docx
import pytest
from ooxml import check_valid
from pdf_checks import pdf_pages
from support import (
    CASE_STUDY,
    ROOT,
    libreoffice,
    random_protocol,
    random_walk,
    reference,
    run,
    run_json,
    write,
)

from tablegen.design.boundaries import lambdas
from tablegen.design.decision import State, contour, estimates
from tablegen.evaluate.simulation import simulated_trial
from tablegen.evaluate.truth import truth_of
from tablegen.package.qualification.reference import case_protocol

BAND = ROOT / "protocols" / "band.toml"
CASE_TRIAL = ROOT / "examples" / "case-study" / "trial.csv"
DOSES = [15, 25, 50, 75], [120, 160, 200, 240]


def saved(protocol, folder):
    shutil.copy(ROOT / "protocols" / "paper-scenarios.csv", folder)
    return write(folder / "protocol.toml", protocol.source.content.decode())


def doses(notation):
    return [
        listed[int(level) - 1] for listed, level in zip(DOSES, notation.split("."), strict=True)
    ]


def after(outcomes, protocol=BAND, command="next"):
    return run_json(command, protocol, "--outcomes", outcomes)


@pytest.mark.parametrize("case", reference("conduct-cases"), ids=lambda case: case["case"])
def test_the_reference_cases(case, tmp_path):
    protocol = saved(case_protocol(case), tmp_path)
    answer = after(case["outcomes"], protocol)
    if case["next"].startswith("stop"):
        assert f"{answer['decision']}: {answer['stop_reason']}" == case["next"]
        assert (answer["candidates"], answer["next"]) == ([], None)
    else:
        assert answer["candidates"] == [doses(name) for name in case["next"].split()]
        assert answer["next"] in answer["candidates"]
    mtc = case["mtc_if_ended_here"]
    assert after(case["outcomes"], protocol, "select")["mtc"] == (
        None if mtc == "none" else doses(mtc)
    )


@pytest.mark.parametrize("seed", range(24))
def test_simulated_trials_replay_with_no_deviation(seed, tmp_path):
    protocol = random_protocol(seed, variant=("CS", "CE", "CB")[seed % 3], most_cohorts=8)
    design, path = protocol.design, saved(protocol, tmp_path)
    cohorts = simulated_trial(design, truth_of(design, protocol.scenarios[0]), seed, 0)
    rows = "dose_a,dose_b,patients,dlts\n"
    for cohort in cohorts:
        answer = run_json("next", path, write(tmp_path / "trial.csv", rows))
        a, b = design.grid.doses(cohort.combination)
        assert [a, b] in answer["candidates"]
        assert answer["cohort_size"] == cohort.patients
        rows += f"{a},{b},{cohort.patients},{cohort.dlts}\n"
    answer = run_json("next", path, write(tmp_path / "trial.csv", rows))
    assert (answer["decision"], answer["deviations"]) == ("stop", [])


def test_with_no_data_the_answer_is_the_start():
    answer = run_json("next", BAND)
    assert (answer["next"], answer["cohort_size"], answer["decision"]) == ([15, 120], 3, "stay")


@pytest.mark.parametrize("seed", range(1, 7))
def test_the_draw_is_the_one_that_the_appendix_describes(seed, tmp_path):
    text = CASE_STUDY.read_text(encoding="utf-8").replace("stop_at = 9", f"seed = {seed}")
    answer = after("1.1NNN 1.2NNN 2.2NNN", write(tmp_path / "p.toml", text))
    remainder = int(hashlib.sha256(f"{seed}:4".encode()).hexdigest(), 16) % 2
    assert answer["next"] == [[25, 200], [50, 160]][remainder]


@pytest.mark.parametrize(
    ("outcomes", "kinds", "following"),
    [
        ("1.1NNN 2.2NNN", ["combination"], [25, 200]),
        ("1.1NNNN", ["cohort-size"], [15, 160]),
        ("1.1NNN 1.2TTT 1.2NNNNNNNNN", ["eliminated", "cohort-size"], [15, 120]),
        ("1.1TNN 1.1TNN 1.1TNN 1.1NNN 1.1NNN", ["after-stop", "after-stop"], [15, 160]),
        ("1.1TTT 1.1NNN", ["after-stop", "eliminated"], None),
        ("1.1NNN 2.1NNN", ["excluded"], [15, 120]),
        ("1.1" + "N" * 50, ["cohort-size"], None),
    ],
)
def test_deviations_are_reported_and_the_answer_is_still_given(outcomes, kinds, following):
    answer = after(outcomes)
    assert [deviation["kind"] for deviation in answer["deviations"]] == kinds
    assert answer["next"] == following


@pytest.mark.parametrize("taken", ["2.3", "3.2"])
def test_any_equally_likely_candidate_is_no_deviation(taken):
    assert after(f"1.1NNN 1.2NNN 2.2NNN {taken}NNN", CASE_STUDY)["deviations"] == []


def test_toxicity_outside_the_subset_eliminates_what_is_above_it():
    assert [25, 160] in after("1.1NNN 2.1TTT")["eliminated"]


def patients(tmp_path, *rows):
    return write(tmp_path / "trial.csv", "\n".join(["dose_a,dose_b,dlt,evaluable", *rows]))


def test_patients_who_are_not_evaluable_are_left_out_and_counted(tmp_path):
    data = patients(tmp_path, "15,120,N,Y", "15,120,,N", "15,120,N,Y", "15,120,N,Y")
    answer = run_json("next", BAND, data)
    assert (answer["patients"], answer["not_evaluable"], answer["deviations"]) == (3, 1, [])


def test_a_cohort_with_no_evaluable_patient_is_repeated(tmp_path):
    text = "dose_a,dose_b,patients,dlts,not_evaluable\n15,120,3,0,0\n15,160,3,2,0\n15,120,0,0,3"
    answer = run_json("next", BAND, write(tmp_path / "trial.csv", text))
    assert (answer["decision"], answer["next"], answer["cohort_size"]) == ("stay", [15, 120], 3)


@pytest.mark.parametrize(
    ("given", "following"),
    [("25,200", [25, 200]), ("50,160", [50, 160]), ("25,160", [50, 160])],
)
def test_after_a_tie_an_empty_cohort_is_repeated_or_the_draw_is_made_again(
    given, following, tmp_path
):
    """The draw for cohort 4 gives 25 mg with 200 mg, and that for cohort 5 the other one."""
    rows = ["15,120,3,0,0", "15,160,3,0,0", "25,160,3,0,0", f"{given},0,0,3"]
    text = "\n".join(["dose_a,dose_b,patients,dlts,not_evaluable", *rows])
    assert run_json("next", CASE_STUDY, write(tmp_path / "trial.csv", text))["next"] == following


def test_a_tie_that_an_empty_cohort_has_settled_is_not_drawn_again(tmp_path):
    """The draw for cohort 6 would give 25 mg with 200 mg."""
    rows = ["15,120,3,0,0", "15,160,3,0,0", "25,160,3,0,0", "50,160,0,0,3", "25,160,0,0,3"]
    text = "\n".join(["dose_a,dose_b,patients,dlts,not_evaluable", *rows])
    out = run("next", CASE_STUDY, write(tmp_path / "trial.csv", text)).out
    assert "stands. Treat the next 3 participants at Drug A 50 mg with Drug B 160 mg." in out


@pytest.mark.parametrize(
    "earlier",
    [
        ["15,160,3,0,0", "25,160,3,2,0"],
        ["15,160,3,1,0"],
        ["15,160,3,1,0", "15,160,0,0,3"],
    ],
    ids=["de-escalate", "stay", "repeat"],
)
def test_after_an_empty_cohort_elsewhere_the_order_gives_no_direction(earlier, tmp_path):
    """The decision that stands would say "unchanged" or "stay", although Drug B has to rise."""
    rows = ["dose_a,dose_b,patients,dlts,not_evaluable", "15,120,3,0,0", *earlier, "15,120,0,0,3"]
    path, memo = write(tmp_path / "trial.csv", "\n".join(rows)), tmp_path / "memo.docx"
    out = run("next", CASE_STUDY, path, "--report", memo).out
    assert out.startswith("Treat the next cohort at Drug A 15 mg and Drug B 160 mg.\n")
    assert out.count("The last cohort had no evaluable participant") == 1
    cohorts = next(t for t in docx.Document(memo).tables if t.cell(0, 0).text == "Cohort")
    decided = " ".join(cohorts.rows[-1].cells[-1].text.split())
    assert decided == "Treat the next cohort at 15 mg with 160 mg."


def test_a_blank_outcome_gives_no_decision(tmp_path):
    result = run("next", BAND, patients(tmp_path, "15,120,N,Y", "15,120,,Y", "15,120,N,Y"))
    assert (result.status, result.out) == (2, "")
    assert "row 3" in result.err


def test_patients_without_cohorts_are_refused_where_the_grouping_matters(tmp_path):
    rows = [f"15,120,{outcome},Y" for outcome in "YYNNNN"]
    assert run_json("next", BAND, patients(tmp_path, *rows))["next"] == [15, 120]
    result = run("next", CASE_STUDY, patients(tmp_path, *rows))
    assert result.status == 2
    assert "Add a cohort column" in result.err


@pytest.mark.parametrize(
    ("outcomes", "words"),
    [
        ("1.1NNN 1.2TTT", "is 99.2%, which reaches the cutoff of 95%"),
        ("1.1NNN 1.2TTT 1.1NNN", "one move up is eliminated (15 mg with 160 mg)."),
        ("1.1TTN", "no combination that is one move down"),
        ("1.1NNN 1.2NNN 2.2NNN 2.3NNN 3.3NNN 4.3NNN 4.4TTN", "(0 of 3 had a DLT, score 0.0959)"),
    ],
)
def test_the_explanation_gives_the_reason(outcomes, words):
    assert words in after(outcomes)["explanation"]


def test_a_tie_under_cb_shows_stans_summary():
    pytest.importorskip("stanli")
    answer = after("1.1NNN 1.2NNN 2.2NNN 2.3NNN 3.3NNN", ROOT / "protocols" / "band-cb.toml")
    assert answer["blrm"]["figures"] == pytest.approx([0.167, 0.219], abs=0.001)
    for rate in answer["stan"]["rates"]:
        assert rate["lower"] < rate["mean"] < rate["upper"]
        assert rate["under"] + rate["within"] + rate["over"] == pytest.approx(1)


def test_the_case_study_ends_at_the_papers_mtc():
    result = run_json("select", CASE_STUDY, CASE_TRIAL)
    assert (result["mtc"], result["stop_reason"]) == ([50, 240], "converged")
    last = result["estimates"][-1]
    assert last["observed_interval"] == pytest.approx([0.0749, 0.7007], abs=1e-4)  # R's binom.test


def test_trial_ab():
    folder = ROOT / "examples" / "trial-ab"
    result = run_json("select", folder / "protocol.toml", folder / "trial.csv")
    assert result["mtc"] == [6, 400]
    assert result["estimates"][-1]["isotonic"] == pytest.approx(0.302, abs=5e-4)


def test_select_says_if_the_trial_has_not_stopped():
    result = after("1.1NNN 1.2TNN", command="select")
    assert (result["mtc"], result["stopped"]) == ([15, 160], False)
    assert "has not reached a stop" in result["explanation"]


def test_select_says_why_there_is_no_mtc():
    assert "every combination is eliminated" in after("1.1TTT", command="select")["explanation"]


@pytest.mark.parametrize(
    ("command", "outcomes", "words"),
    [
        ("next", "", "Start at Drug A 15 mg and Drug B 120 mg"),
        ("next", "1.1NNN 1.2NNN 2.2NNN", "What the next cohort would lead to"),
        ("next", "1.1NNN 1.2NNN 2.2TNN 2.2NNN 2.3NNN 3.3TTN 2.3NN " + "3.2NNN " * 7, "Cohort 7"),
        ("select", "1.1NNN 1.2TNN 1.2TNN 1.2TNN", "The MTC is Drug A 15 mg with Drug B 160 mg"),
        ("select", "1.1TTT", "There is no MTC"),
    ],
)
def test_a_memo_takes_one_or_two_pages(command, outcomes, words, tmp_path):
    memo = tmp_path / "memo.docx"
    assert run(command, CASE_STUDY, "--outcomes", outcomes, "--report", memo).status == 0
    check_valid(memo)
    assert len(docx.Document(memo).inline_shapes) == bool(outcomes)
    pages = pdf_pages(libreoffice(memo, "pdf", tmp_path))
    assert len(pages) <= 2
    assert words in " ".join(" ".join(pages).split())


def test_a_report_cannot_replace_the_data(tmp_path):
    data = write(tmp_path / "trial.csv", CASE_TRIAL.read_text(encoding="utf-8"))
    assert run("next", CASE_STUDY, data, "--report", data).status == 2
    assert data.read_text(encoding="utf-8") == CASE_TRIAL.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("outcomes", "edge"),
    [
        ("1.1NNN 1.2NNN 2.2NNN 2.3NNN 3.3TTN 3.2NNN", [[25, 200], [50, 160]]),
        ("1.1NNN 1.2NNN 2.2TTN", [[15, 160]]),
        ("1.1TTN", []),
        ("1.1NNN 1.2TTT 1.2NNNNNNNNNNNN", [[15, 120]]),
    ],
)
def test_the_contour(outcomes, edge):
    assert after(outcomes, CASE_STUDY, "select")["contour"] == edge


@pytest.mark.parametrize("seed", range(20))
def test_the_contour_is_the_upper_edge_of_what_is_tolerated(seed):
    design = random_protocol(seed, variant="CS", most_cohorts=10).design
    state = [*random_walk(design, State.empty(design), random.Random(seed))][-1].state
    fitted, edge, grid = estimates(design, state), contour(design, state), design.grid
    for cell in grid.included:
        is_open = state.patients[cell] > 0 and cell not in state.eliminated
        is_tolerated = is_open and fitted[cell] <= lambdas(design)[1]
        is_below = any(grid.is_above(other, cell) for other in edge)
        assert (cell in edge) == (is_tolerated and not is_below)


@pytest.mark.parametrize(
    ("outcomes", "is_leap"),
    [
        ("1.1NNN 4.3NNN", True),  # It de-escalates from an excluded combination, but far upward.
        ("1.1NNN 3.3NNN", True),
        ("2.2NTN", True),
        ("1.1NNN 2.2NTT", False),  # The de-escalation leads back to where the design was going.
        ("1.1NNN 1.2NNN 1.1NNN", False),  # The committee chose a lower combination.
        ("1.1NNN 3.3NNN 3.4NNN", False),  # The committee has already accepted the leap.
        ("1.1NNN 1.2NNN 2.2NNN", False),
    ],
)
def test_a_recommendation_that_a_mistake_carries_too_far_has_a_caution(outcomes, is_leap):
    printed = " ".join(run("next", CASE_STUDY, "--outcomes", outcomes).out.split())
    assert ("consider a more cautious course" in printed) == is_leap
