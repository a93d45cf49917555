"""What the protocol appendix says, for the design that it was given."""

import hashlib
import re

import pytest

from tablegen.blrm.summary import prior_rates
from tablegen.design.decision import pick
from tablegen.protocol.load import from_mapping

from .reading import comparison, package, shipped, small

LADDER = small(stop_at=False, drug_a={"unit": "mg", "doses": [10]})
NOTCHED = {"combinations": [[10, 3], [20, 1], [20, 3]], "start": [10, 3]}
STUDY = {
    "dlt_window_days": 28,
    "dlt_definition": "A DLT is a *grade 4* event.",
    "combinations_rationale": "These keep the dose of Drug B low.",
    "staggering": "Two days separate the first doses.",
    "replacement": "Anyone who is lost is replaced.",
}
OPTIONS = {
    "titration": (small(titration=True), "to bring it to 3 evaluable participants"),
    "titration_up_to": (
        small(titration_up_to=[20, 1]),
        "treated at 20 mg with 1 mg or at a higher",
    ),
    "stop_at": (small(stop_at=6), "already has 6 or more evaluable participants"),
    "allowed_cohort_sizes": (
        small(allowed_cohort_sizes=[2, 6]),
        "2 to 6 evaluable participants is",
    ),
    "escalation_boundary": (small(escalation_boundary=0.22), "is 22% or less"),
    "deescalation_boundary": (small(deescalation_boundary=0.4), "is above 40%, the decision"),
    "extra_safe_offset": (small(extra_safe_offset=0.1), "a probability of 85% or more eliminates"),
    "bound_mtc": (small(bound_mtc=True), "has an estimated DLT rate of 35.85% or less"),
    "score_bonus": (small(score_bonus=0.001), "plus 0.001 for each"),
    "overrides": (
        small(overrides=[{"n": 6, "dlts": 2, "decision": "de-escalate"}]),
        "If 2 of 6 evaluable participants had a DLT, the decision is to de-escalate.",
    ),
    "nearest": (
        small(moves="nearest", combinations=[[10, 1], [20, 3]]),
        "10 mg with 1 mg to 20 mg with 3 mg increases the doses of both drugs",
    ),
    "dead end": (small(**NOTCHED), "From 10 mg with 3 mg, the trial goes to 20 mg with 1 mg."),
    "CE": (small(variant="CE"), "can arise when de-escalating from 20 mg with 3 mg."),
    "CB": (small(variant="CB"), "No overdose control is applied"),
    "schedule": (
        small(drug_a={"unit": "mg", "doses": [10, 20], "schedule": "orally."}),
        "20 mg. It is given orally. ",
    ),
}
OPTIONAL_WORDS = (
    "itration", "already has", "early stopping", "not a deviation", "directly", "stricter",
    "score", "candidate", "exception", "excluded", "BLRM", "untried", "draw ", "SHA", "larger than",
    "assessment period is", "is given orally", "replaced", "Random seed",
)  # fmt: skip
DESIGNS = {
    "plain": LADDER,
    "CE": small(variant="CE"),
    "CB": small(variant="CB"),
    "symmetric CB": small(variant="CB", drug_b={"unit": "mg", "doses": [10, 20]}),
    "labelled": shipped("labelled", max_patients=12),
    "one drug": shipped("one-drug"),
    "some doses": small(
        drug_a={"doses": [1, 2, 3]}, drug_b=None, combinations=[1, 3], moves="nearest"
    ),
}


def documents(name):
    made = package(DESIGNS[name], comparisons=True)
    return made.appendix, made.report


def test_an_option_that_is_off_leaves_no_text():
    assert [word for word in OPTIONAL_WORDS if word in package(LADDER).appendix] == []


@pytest.mark.parametrize("option", OPTIONS)
def test_an_option_that_is_on_is_stated(option):
    mapping, words = OPTIONS[option]
    assert words in package(mapping).appendix
    assert words not in package(small(stop_at=False)).appendix


def test_a_direct_boundary_is_not_said_to_be_derived():
    appendix = package(OPTIONS["escalation_boundary"][0]).appendix
    assert "specified directly" in appendix and "Overdosing rate" in appendix
    assert "nderdosing" not in appendix and "minimise" not in appendix


def test_the_sponsors_sentences_are_printed_as_they_are():
    appendix = package(small(study=STUDY)).appendix
    assert (
        "is 28 days, counted from the first dose of whichever drug is given first. The main "
        "protocol defines the first and last day of this period. A DLT is a *grade 4* event."
    ) in appendix
    assert all(str(sentence) in appendix for sentence in STUDY.values())


def test_it_says_what_the_committee_may_do_when_the_trial_is_not_ideal():
    appendix = package(small()).appendix
    for words in (
        "that has not been eliminated and is either the assigned one or a lower one",
        "An elimination that the recalculation does not find lapses.",
        "It records whether this is a stop for safety, in which case no MTC is selected.",
    ):
        assert words in appendix


def test_the_synopsis_comes_first_and_the_technical_details_last():
    appendix = package(small()).appendix
    synopsis = appendix.splitlines()[0]
    assert synopsis.startswith("Synopsis.") and not re.search("Table|Section|Figure", synopsis)
    clinical, technical = appendix.split("# Technical details")
    for words in ("SHA-256 hash", "Jeffreys", "least-squares", "enumeration"):
        assert words in technical and words not in clinical


def test_the_draw_can_be_made_from_the_text():
    mapping = small(seed=77)
    text = re.search("For the fourth cohort, the text is “(.*?)”", package(mapping).appendix)[1]
    number = int(hashlib.sha256(text.encode()).hexdigest(), 16)
    assert number % 97 == pick(from_mapping(mapping).design, tuple(range(97)), 4)
    assert "the trial statistician makes a random draw" in package(mapping).appendix
    check = (
        f"digits {number % 16**8:08x}, so between two candidates it chooses number {number % 2}."
    )
    assert check in package(mapping).appendix


def test_under_cb_it_gives_the_priors_overdose_probability_at_the_start():
    mapping = small(variant="CB", start=[20, 1])
    design = from_mapping(mapping).design
    over = prior_rates(design.blrm, {2: (20, 1)}, design.acceptable)[2].over
    assert f"(a true DLT rate above 35.85%) is {over:.1%}." in package(mapping).appendix


def test_the_sample_size_is_justified_by_the_results():
    made = package(small())
    scenarios = made.results["oc"]["scenarios"]
    correct = [s["correct"] for s in scenarios if s["true_mtcs"]]
    patients = [s["patients"] for s in scenarios]
    section = made.appendix.split("# Justification of the sample size")[1].split("\n# ")[0]
    assert f"{min(correct):.1f}% to {max(correct):.1f}% of trials select a true MTC" in section
    assert f"a mean of {min(patients):.1f} to {max(patients):.1f} evaluable" in section
    assert "if 3 of 9 evaluable participants" in section and "7.5% to 70.1%" in section


def test_mean_correct_selection_is_also_given_where_the_true_mtc_is_included():
    tables = [[0.1, 0.6], [0.3, 0.7]], [[0.3, 0.6], [0.5, 0.7]], [[0, 0.3], [0, 1]]
    subset, scenarios = [[10, 1], [20, 1], [20, 3]], [{"rates": rates} for rates in tables]
    made = package(small(combinations=subset, scenarios=scenarios))
    first, second, excluded = (s["correct"] for s in made.results["oc"]["scenarios"])
    assert excluded == 0
    assert f"is included in the trial, it is {(first + second) / 2:.1f}%." in made.appendix
    assert "is included in the trial, it is" not in package(small()).appendix


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        ([[0, 0], [0, 0]], "The selection is correct"),
        ([[0, 0.3], [0, 1]], "could not have found the true MTC (10 mg with 3 mg)"),
        ([[1, 1], [1, 1]], "the appropriate outcome is to select none"),
    ],
)
def test_the_worked_trial_is_judged(rates, words):
    mapping = small(combinations=[[10, 1], [20, 1], [20, 3]], scenarios=[{"rates": rates}])
    assert words in package(mapping).appendix.split("# Worked example")[1]


def test_the_worked_trial_gives_the_scores_behind_a_choice():
    """At a target of 30%, 0 of 3 scores 0.0959 and an untried combination 0.0854."""
    mapping = small(scenarios=[{"rates": [[0, 0], [0, 1]]}], max_patients=15)
    worked = package(mapping).appendix.split("# Worked example")[1]
    assert (
        "De-escalate to 20 mg with 1 mg. Its score is 0.0959, against 0.0854 for 10 mg with 3 mg."
    ) in worked


def test_a_worked_trial_that_misses_the_mtc_says_so():
    mapping = small(max_patients=3, scenarios=[{"rates": [[0, 0.1], [0.1, 0.3]]}])
    assert "The trial missed the true MTC, which is 20 mg with 3 mg." in package(mapping).appendix


@pytest.mark.parametrize("name", DESIGNS)
def test_the_abbreviations_are_those_that_are_used(name):
    for text in documents(name):
        before, table, after = re.split(r"# Abbreviations\n((?:.*\n)*?)(?=# )", text)
        body = (before + after).split("# References")[0]
        used = set(re.findall(r"\b(?:BOIN-\w+|SHA-256|[A-Z]{2,}(?![A-Z]|-\d\d))", body))
        listed = set(re.findall(r"^(\S+) \|", table, re.MULTILINE)) - {"Abbreviation"}
        assert listed == used


@pytest.mark.parametrize("name", DESIGNS)
def test_the_references_are_those_that_are_cited(name):
    for text in documents(name):
        body, references = text.split("# References\n")
        cited = re.findall(r"([A-Z][a-z]+) (?:et al\.|and [A-Z][a-z]+),? \(?(\d{4})", body)
        listed = re.findall(r"^(\w+) .*?[.;] (\d{4})[.;:]", references, re.MULTILINE)
        assert sorted(set(cited)) == listed and len(listed) == len(references.splitlines())


@pytest.mark.parametrize("name", DESIGNS)
def test_words_that_never_appear(name):
    for text in documents(name):
        assert not re.search(r"(?i)patient|default|FDA|approv|converge|\w \+ \d", text)


@pytest.mark.parametrize("name", ["one drug", "some doses"])
def test_one_drug_has_doses_and_an_mtd(name):
    for text in (*documents(name), comparison(DESIGNS[name], max_patients=[9, 12])):
        two_drugs = r"(?i)combination|MTC|subset|grid|drugs|Drug B|candidate|choose|BOIN-C|score"
        assert "MTD" in text and re.findall(two_drugs, text) == []


def test_a_sponsor_can_say_patient():
    mapping = small(variant="CB", titration=True, documents={"participant_term": "patient"})
    made = package(mapping, comparisons=True)
    for text in (made.appendix, made.report, comparison(mapping)):
        assert "patients" in text and "articipant" not in text


def test_named_combinations_go_by_their_names():
    appendix, report = documents("labelled")
    assert "starts at DL1 (ABC-123 100 mg once daily with carboplatin AUC 5)" in appendix
    for text in (appendix, report):
        assert "DL2 | 200 mg once daily | AUC 5 | DL3A or DL3B | DL1" in text
    assert (
        "(100 mg once daily, 200 mg once daily and 200 mg twice daily) as 100 mg, 200 mg and 400 mg"
        in report
    )
