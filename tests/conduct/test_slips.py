"""Logs that depart from the design, by a slip or truly."""

from collections import Counter

import pytest
from support import run, write

import tablegen

from . import logs
from .support import (
    BACK_TO_A,
    ESCALATE_TO_B,
    ESCALATE_TO_C,
    PROTOCOL,
    SAMPLES,
    STAY_AT_B,
    A,
    B,
    C,
    amended,
    counts,
)


def test_simulated_logs_give_the_right_answer_or_a_refusal(tmp_path):
    found = Counter()
    for kind, layout, verdict, text in logs.trials([*range(17), 70], tmp_path):
        found[kind, verdict] += 1
        assert verdict != "wrong", (kind, layout, text)
        assert kind != "clean" or verdict == "right", (layout, text)
    assert all(found[slip, "refused"] for slip in logs.SLIPS)
    assert found["a true deviation", "refused"] < 0.1 * found["a true deviation", "right"]


SQUARE = {
    "drug_a": {"doses": [10, 20]},
    "drug_b": {"doses": [10, 20]},
    "design": {"target": 0.3, "combinations": [[10, 10], [10, 20], [20, 20]]},
}


@pytest.mark.parametrize(
    ("text", "says", "advised"),
    [
        (counts(f"{A},3,0", f"{B},6,1"), "over the whole trial", [STAY_AT_B, ESCALATE_TO_C]),
        (counts(f"{A},3,0", f"{A},3,0", f"{B},3,2"), "not in order", [BACK_TO_A]),
        (counts(f"{A},6,0", f"{B},3,2"), "total for one dose", [BACK_TO_A]),
        (counts(f"{A},3,0", f"{B},3,1", f"{B},3,0", f"{B},3,0"), "", None),
        (
            counts(f"{B},4,2", f"{A},3,0"),
            "follows the design more closely",
            [BACK_TO_A, ESCALATE_TO_B],
        ),
        (
            "dose_a,dose_b,dlt\n" + f"{A},N\n" * 3 + f"{B},N\n" * 2 + f"{B},Y\n" * 2,
            "twice",
            [BACK_TO_A],
        ),
        (counts("120,15,3,0", "160,15,3,1"), "seem to be swapped", [STAY_AT_B]),
    ],
)
def test_each_slip_is_named(site, text, says, advised):
    if advised is None:  # The doubled row leaves the answer as it is, but not the estimates.
        assert "entered twice" in site.answer(text)["doubts"][0]
        with pytest.raises(tablegen.InputError, match="twice"):
            tablegen.select(PROTOCOL, site.file(text))
    else:
        assert site.advised(text, says) == advised


def test_swapped_drugs_that_have_the_same_doses(site):
    advised = site.advised(counts("10,10,3,0", "20,10,3,1"), "swapped", SQUARE)
    assert advised == [("stay", [10, 20]), ("de-escalate", [10, 10])]


def test_an_overruled_slip_is_still_a_doubt(site):
    for name, says in (("newest-first", "would then be different"), ("missing-cohorts", "gaps")):
        (doubt,) = site.answer(SAMPLES / f"{name}.csv", as_listed=True)["doubts"]
        assert says in doubt


def test_dates_rule_out_a_slip_of_order(site):
    rows = f"{B},3,2,2025-01-06", f"{A},3,0,2025-02-17"
    answer = site.answer(counts(*rows, headers="dose_a,dose_b,n,dlts,first_dose"))
    assert (answer["next"], len(answer["deviations"]), answer["doubts"]) == ([15, 160], 1, [])


def test_a_true_deviation_stands_beside_the_headline(site):
    data = site.file(counts(f"{A},3,0", f"{C},3,1"))
    for command in ("next", "select"):
        lines = run(command, SAMPLES / "protocol.toml", data).out.splitlines()
        assert lines[1].startswith("Deviation: Cohort 2 (row 3) was treated at Drug A 25 mg")
        assert "ABC-101" in lines[4 if command == "next" else 3]
        assert lines[2].startswith("Caution: Because") == (command == "next")
    paragraphs = tablegen.next_cohort(PROTOCOL, data)._repr_html_().split("</p>")
    assert "Stay at" in paragraphs[0] and "Deviation" in paragraphs[1]


def test_a_search_that_gives_up_refuses(site, monkeypatch):
    monkeypatch.setattr("tablegen.conduct.rearranging.MOST_STEPS", 1)
    assert site.advised(counts(f"{A},6,0", f"{B},3,2"), "too many other orders") == [BACK_TO_A]


@pytest.mark.parametrize(
    ("outcomes", "deviations"),
    [("NNNN", 0), ("NN", 0), ("NNNNNN", 0), ("NYNNN", 0), ("N", 1), ("NNNNNNN", 3)],
)
def test_allowed_cohort_sizes_are_no_deviation(site, outcomes, deviations):
    protocol = amended(design={"allowed_cohort_sizes": [2, 6]})
    text = "patient,dose_a,dose_b,dlt\n" + "".join(f"{k},{A},{y}\n" for k, y in enumerate(outcomes))
    assert len(site.answer(text, protocol)["deviations"]) == deviations
    marked = site.answer(counts(f"{A},{len(outcomes)},{outcomes.count('Y')}"), protocol)
    assert len(marked["deviations"]) == bool(deviations)


def test_the_outcome_string_is_taken_as_typed(tmp_path):
    protocol = write(tmp_path / "p.toml", (SAMPLES / "protocol.toml").read_text(encoding="utf-8"))
    assert len(tablegen.next_cohort(protocol, outcomes="1.2TTN 1.1NNN")["deviations"]) == 1
