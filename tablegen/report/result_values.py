"""The values of results that templates can read. As in ``context``, names are only added."""

import math
from collections.abc import Iterable

from tablegen.design.beta import binomial_interval
from tablegen.design.decision import Decision
from tablegen.design.selection import TIE
from tablegen.design.stan_check import StanCheck
from tablegen.design.step import Choice, DecisionKind
from tablegen.design.values import Design
from tablegen.evaluate.characteristics import HEADLINE, Evaluation, ScenarioResult
from tablegen.evaluate.comparison import Comparison
from tablegen.evaluate.three_plus_three import LABEL, ThreePlusThree
from tablegen.evaluate.ties import Tie, Ties
from tablegen.report.calendar.values import results_in_time
from tablegen.report.context import Context, stan_context
from tablegen.report.decisions import order
from tablegen.report.derived import (
    consults_blrm,
    correct_with_mtc,
    design_titles,
    in_prose,
    paths_followed,
    patients_at_mtc,
    rate_kind,
    scenario_kind,
)
from tablegen.report.exhibits.results import comparison_parts
from tablegen.report.explanation import explain_selection
from tablegen.report.illustrations import Example
from tablegen.report.voice import Voice

_SHARES, _COUNTS = HEADLINE[:4], HEADLINE[4:]


def _rounded_up(value: float) -> float:
    return math.ceil(100 * value) / 100


def _largest_error(evaluation: Evaluation, measures: Iterable[str]) -> float:
    errors = (
        getattr(s.errors, name) for name in measures for s in evaluation.scenarios if s.errors
    )
    return _rounded_up(max(errors, default=0))


def evaluation_values(voice: Voice, evaluation: Evaluation) -> Context:
    count, correct = correct_with_mtc(evaluation)
    return {
        "exact": evaluation.states is not None,
        "states": evaluation.states,
        "trials": evaluation.trials,
        "seed": str(evaluation.seed),
        "largest_percent_error": _largest_error(evaluation, _SHARES),
        "largest_mean_error": _largest_error(evaluation, _COUNTS),
        "means": {n: evaluation.mean(n) for n in (*HEADLINE, "blrm_decisions", "near_ties")},
        "with_mtc": {"scenarios": count, "correct": correct},
        "in_time": results_in_time(evaluation),
        "precision": _precision(evaluation.design),
        "scenarios": [_scenario(voice, key, s) for key, s in enumerate(evaluation.scenarios)],
    }


def _precision(design: Design) -> Context:
    """Give the confidence interval of a typical result at the MTC, to show how wide it is."""
    n = min(design.stop_at or design.max_patients // 3 or 1, design.max_patients)
    dlts = round(n * design.target)
    lower, upper = binomial_interval(n, dlts)
    return {"patients": n, "dlts": dlts, "lower": lower, "upper": upper}


def _scenario(voice: Voice, key: int, result: ScenarioResult) -> Context:
    grid, truth, measures = voice.grid, result.truth, result.measures
    title, reason = voice.scenario(result.scenario), result.scenario.title
    is_numbered = reason is not None and reason.key == "scenario.numbered"
    return {
        "key": key,
        "name": result.name,
        "title": title,
        "cited": title if is_numbered else voice("scenario.cited", title=title),
        "kind": scenario_kind(grid, truth),
        "mtcs": [grid.label(cell) for cell in truth.mtcs],
        "included_mtcs": [voice.short(c) for c in truth.mtcs if c in grid.included],
        "excluded_mtcs": [voice.short(c) for c in truth.mtcs if c not in grid.included],
        "mtc_outside_subset": truth.mtc_outside_subset,
        "all_toxic": truth.all_included_toxic,
        "rates_excluded": any(
            not math.isnan(truth.rates[c]) for c in range(grid.size) if c not in grid.included
        ),
        "none_toxic": not truth.overly_toxic[list(grid.included)].any(),
        "patients_at_mtc": patients_at_mtc(result),
        "stops_at_maximum": float(measures.stops[DecisionKind.SAMPLE_SIZE]),
        **{name: getattr(measures, name) for name in (*HEADLINE, "mostly_overly_toxic")},
    }


def comparison_values(voice: Voice, comparison: Comparison) -> Context:
    evaluations, titles = comparison.evaluations, design_titles(voice, comparison)
    simulated = [label for label, e in evaluations.items() if e.trials]
    first, *errors = (_largest_error(e, _SHARES) for e in evaluations.values())
    return {
        "labels": list(evaluations),
        "scenarios": len(comparison.first.scenarios),
        "exact": [label for label in evaluations if label not in simulated],
        "simulated": simulated,
        "trials": evaluations[simulated[0]].trials if simulated else None,
        "seed": str(evaluations[simulated[0]].seed) if simulated else None,
        "largest_error": _rounded_up(math.hypot(first, max(errors, default=0))),
        "charts": len(comparison_parts(comparison)),
        "remarks": list(map(voice.tell, comparison.remarks)),
        "designs": [_compared(voice, comparison, label, titles[label]) for label in evaluations],
    }


def _compared(voice: Voice, comparison: Comparison, label: str, title: str) -> Context:
    evaluation, first = comparison.evaluations[label], comparison.first
    design, (gain, error) = evaluation.design, comparison.difference(label)
    gaps = zip(evaluation.column("correct"), first.column("correct"), strict=True)
    return {
        "label": label,
        "title": title,
        "name": LABEL if isinstance(evaluation, ThreePlusThree) else design.name,
        "three_plus_three": _three_plus_three(voice, evaluation),
        "exact": evaluation.states is not None,
        "some_lack_mtc": 0 < correct_with_mtc(evaluation)[0] < len(evaluation.scenarios),
        "uses_blrm": consults_blrm(design),
        "gain": gain,
        "gain_error": error,
        "largest_gap": max(abs(own - other) for own, other in gaps),
        "more_overly_toxic": evaluation.mean("overly_toxic") - first.mean("overly_toxic"),
        **{name: evaluation.mean(name) for name in HEADLINE},
    }


def _three_plus_three(voice: Voice, evaluation: Evaluation) -> Context | None:
    if not isinstance(evaluation, ThreePlusThree):
        return None
    return {
        "paths": paths_followed(voice, evaluation),
        "leaves_out_lower": bool(evaluation.design.grid.below(evaluation.paths.start)),
    }


def example_values(voice: Voice, name: str, evaluation: Evaluation, shown: Example) -> Context:
    conclusion, scenario = shown.conclusion, evaluation.scenarios[shown.scenario]
    mtc, decision, target = conclusion.mtc, conclusion.trial.decision, evaluation.design.target
    fitted = {e.combination: e.isotonic for e in conclusion.estimates if not e.eliminated}
    distances = {cell: abs(estimate - target) for cell, estimate in fitted.items()}
    tied = [c for c, d in distances.items() if mtc is not None and abs(d - distances[mtc]) <= TIE]
    return {
        "key": name,
        "scenario": scenario.name,
        "scenario_key": shown.scenario,
        "cohorts": len(conclusion.trial.cohorts),
        "patients": decision.state.treated,
        "dlts": sum(decision.state.dlts),
        "stop": decision.kind.name.lower(),
        "selected": None if mtc is None else in_prose(voice, mtc),
        "estimate": None if mtc is None else fitted[mtc],
        "tied_with": [voice.short(cell) for cell in tied if cell != mtc],
        "selected_kind": None if mtc is None else rate_kind(scenario.truth, mtc),
        "true_rate": None if mtc is None else float(scenario.truth.rates[mtc]),
        "conclusion": explain_selection(voice, conclusion),
    }


def ties_values(
    voice: Voice, evaluation: Evaluation, ties: Ties, shown: list[tuple[Tie, StanCheck | None]]
) -> Context:
    share = math.floor(ties.share * 1000 + 1e-6) / 1000
    return {
        "listed": len(ties.listed),
        # Only the error of a simulation may put the share above 1.
        "share": min(share, 1.0) if evaluation.trials else share,
        "shown": [
            {
                "key": f"tie-{key}",
                "probability": tie.probability,
                "stan": stan_context(voice, stan),
                **_choice(voice, tie.decision),
            }
            for key, (tie, stan) in enumerate(shown)
        ],
    }


def _choice(voice: Voice, decision: Decision) -> Context:
    grid, state, found = voice.grid, decision.state, decision.blrm
    assert found is not None and state.current is not None
    options = list(zip(decision.options, found.figures, strict=True))
    tried = [(c, state.patients[c], state.dlts[c]) for c in grid.included if state.patients[c]]
    return {
        "current": grid.label(state.current),
        "current_name": voice.short(state.current),
        "data": "; ".join(
            voice("design.at", value=f"{y}/{n}", at=grid.label(c)) for c, n, y in tried
        ),
        "counts": [{"name": voice.short(c), "patients": n, "dlts": y} for c, n, y in tried],
        "figures": [voice("design.at", value=f"{f:.3f}", at=grid.label(c)) for c, f in options],
        "candidates": [{"name": voice.short(c), "figure": figure} for c, figure in options],
        "chosen": list(map(voice.whole, decision.candidates)),
        "escalates": decision.kind == DecisionKind.ESCALATE,
        "order": order(voice, decision).removesuffix("."),
        "margin": found.margin,
        "near_tie": decision.choice == Choice.NEAR_TIE,
        "symmetric": len(decision.candidates) > 1,
    }
