"""What the documents derive from a design and its results, for tables, charts and text alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from statistics import fmean
from typing import TYPE_CHECKING, Literal, get_args

from tablegen.design.boundaries import ROUNDING, lambdas
from tablegen.design.grid import Combination, Grid
from tablegen.design.values import Design
from tablegen.evaluate.truth import Truth
from tablegen.reasons import Combinations
from tablegen.report.voice import Voice

if TYPE_CHECKING:
    from tablegen.evaluate.characteristics import Evaluation, ScenarioResult
    from tablegen.evaluate.comparison import Comparison
    from tablegen.evaluate.three_plus_three import ThreePlusThree

ScenarioKind = Literal["all_toxic", "mtc_excluded", "all_low", "none_toxic", "some_toxic"]
RateKind = Literal["mtc", "acceptable", "too_low", "overly_toxic"]


def printed_boundaries(design: Design) -> list[float]:
    """Round λe and λd to four decimals, or to as many as judge every possible count rightly."""

    def most_dlts(boundary: float) -> list[int]:
        sizes = range(1, design.largest_sample_size + 1)
        return [math.floor(n * (boundary + ROUNDING)) for n in sizes]

    def printed(value: float) -> float:
        rounded = (round(value, places) for places in range(4, 7))
        return next((r for r in rounded if most_dlts(r) == most_dlts(value)), value)

    return list(map(printed, lambdas(design)))


def consults_blrm(design: Design) -> bool:
    """Say whether the BLRM can be called on. It never is where no move has a choice."""
    return design.variant.uses_blrm and design.grid.has_choices


def in_prose(voice: Voice, cell: Combination) -> str:
    """Name a combination in full. A single drug goes without saying, so its dose stands alone."""
    return voice.short(cell) if voice.grid.one_drug and not voice.grid.names else voice.full(cell)


def scenario_kind(grid: Grid, truth: Truth) -> ScenarioKind:
    """Classify a scenario by the true rates of the included combinations."""
    included = list(grid.included)
    if truth.all_included_toxic:
        return "all_toxic"
    if truth.mtc_outside_subset:
        return "mtc_excluded"
    if truth.overly_toxic[included].any():
        return "some_toxic"
    return "none_toxic" if truth.acceptable[included].any() else "all_low"


def rate_kind(truth: Truth, cell: Combination) -> RateKind:
    """Classify a combination by its true rate. A true MTC is of that kind whatever its rate."""
    if cell in truth.mtcs:
        return "mtc"
    if truth.overly_toxic[cell]:
        return "overly_toxic"
    return "acceptable" if truth.acceptable[cell] else "too_low"


def selection_shares(grid: Grid, scenarios: Sequence[ScenarioResult]) -> dict[str, list[float]]:
    """Divide each scenario's trials by what they select, in percentages that sum to 100."""

    def share(result: ScenarioResult, kind: str) -> float:
        cells = [cell for cell in grid.included if rate_kind(result.truth, cell) == kind]
        return float(result.measures.selected[cells].sum())

    shares = {kind: [share(s, kind) for s in scenarios] for kind in get_args(RateKind)}
    return shares | {"none": [s.measures.no_selection for s in scenarios]}


def correct_with_mtc(evaluation: Evaluation) -> tuple[int, float | None]:
    """Count the scenarios that have a true MTC, and give their mean correct selection.

    A true MTC counts whether or not it is included in the trial.
    """
    values = [s.measures.correct for s in evaluation.scenarios if s.truth.mtcs]
    return len(values), fmean(values) if values else None


def scenario_titles(voice: Voice, evaluation: Evaluation) -> list[str]:
    return [voice.scenario(result.scenario) for result in evaluation.scenarios]


def design_titles(voice: Voice, comparison: Comparison) -> dict[str, str]:
    """Give the name that readers see for each compared design, by its label."""
    titles = comparison.titles
    return {
        label: voice.tell(titles[label]) if label in titles else label
        for label in comparison.evaluations
    }


def paths_followed(voice: Voice, evaluation: ThreePlusThree) -> str:
    """Say which combinations 3+3 was evaluated along."""
    paths, grid = evaluation.paths, evaluation.design.grid
    # A sweep of the doses can give the first design a grid that is not the protocol's.
    own = copy(voice)
    own.grid = grid
    if paths.only:
        return own("comparison.one_path", path=Combinations(paths.only))
    return own("comparison.every_path", count=paths.count, start=own.short(paths.start))


def patients_at_mtc(result: ScenarioResult) -> float:
    """Give the mean number of patients who are treated at any of a scenario's true MTCs."""
    return float(result.measures.patients_at[list(result.truth.mtcs)].sum())
