"""The example trials and the example ties that the documents show."""

from dataclasses import dataclass

from tablegen.blrm.runners import Runner
from tablegen.conduct.conclusion import Conclusion, conclude
from tablegen.conduct.replay import Replay, replay
from tablegen.design.stan_check import StanCheck, check_with_stan
from tablegen.evaluate.analysis import Analysis
from tablegen.evaluate.characteristics import Evaluation
from tablegen.evaluate.simulation import simulated_trial
from tablegen.evaluate.ties import Tie
from tablegen.protocol.values import TrialData

WORKED_AMONG = 20
SHOWN_TIES = 3


@dataclass(frozen=True)
class Example:
    scenario: int
    conclusion: Conclusion


def _trial(evaluation: Evaluation, scenario: int, number: int) -> Replay:
    design = evaluation.design
    cohorts = simulated_trial(design, evaluation.scenarios[scenario].truth, design.seed, number)
    return replay(design, TrialData("simulation", cohorts))


def worked_trial(evaluation: Evaluation) -> Example:
    """Of the first few trials, the one that shows the most kinds of decision, whatever it selects.
    Its scenario is the middle one of those with a true MTC in the subset."""
    scenarios = evaluation.scenarios
    fit = [k for k, s in enumerate(scenarios) if s.truth.mtcs and not s.truth.mtc_outside_subset]
    scenario = fit[len(fit) // 2] if fit else 0

    def variety(trial: Replay) -> tuple[int, int]:
        return len({(d.action, d.choice) for d in trial.decisions}), -len(trial.cohorts)

    trial = max((_trial(evaluation, scenario, k) for k in range(WORKED_AMONG)), key=variety)
    return Example(scenario, conclude(trial))


def example_trials(evaluation: Evaluation) -> list[Example]:
    """Unselected trials, of the first, the middle and the last scenario."""
    scenarios = evaluation.scenarios
    return [
        Example(s, conclude(_trial(evaluation, s, s)))
        for s in sorted({0, len(scenarios) // 2, len(scenarios) - 1})
    ]


def shown_ties(analysis: Analysis, runner: Runner | None) -> list[tuple[Tie, StanCheck | None]]:
    """The most probable ties, each with its Stan fit if there is a runner."""
    ties = sorted(analysis.ties.listed if analysis.ties else (), key=lambda tie: -tie.probability)
    design = analysis.protocol.design
    return [
        (tie, check_with_stan(design, tie.decision, runner) if runner else None)
        for tie in ties[:SHOWN_TIES]
    ]
