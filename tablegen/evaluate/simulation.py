"""Simulated trials.

Patient k of trial t has a tolerance that depends on the seed, t and k alone, and has a DLT if the
true rate exceeds it. So designs and scenarios share their patients, and as every sum is a whole
number, no result depends on how the trials are divided among threads.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tablegen.blrm.integration import Counts
from tablegen.compiled import entry, kernel
from tablegen.design.rules import Rules, Trial, new_trial, rules_of
from tablegen.design.selection import NO_MTC, Selector, new_selector, select_mtc
from tablegen.design.step import Choice, Outcome, first_cohort_size, step
from tablegen.design.values import Design
from tablegen.evaluate import tally as index
from tablegen.evaluate.states import Floats
from tablegen.evaluate.tally import Tally, new_tally
from tablegen.evaluate.truth import Truth
from tablegen.evaluate.work import Work
from tablegen.memo import GOLDEN, MISSING, Memo, Word, key_of, mix, new_memo, recall, remember
from tablegen.protocol.values import Cohort

BATCHES = 100
"""Trial t is in batch t mod 100. Batches give the error of a difference between two designs."""

_MEMO_BITS = 20
_RANDOM_BITS = 53
_DRAWS = 1024
"""A trial's share of the random stream: the first half for patients, the rest for ties."""
_CELL, _SIZE, _DLTS, _CHOICE = range(4)


class Simulated(NamedTuple):
    sums: Tally
    squares: Tally
    """Filled for ``patients``, ``dlts`` and ``totals``."""
    correct_by_batch: Floats


class _Scenario(NamedTuple):
    thresholds: Counts
    overly_toxic: Counts
    is_mtc: Counts
    """With one more entry, at NO_MTC."""


def _scenario(truth: Truth) -> _Scenario:
    return _Scenario(
        (np.nan_to_num(truth.rates) * 2**_RANDOM_BITS).astype(np.int64),
        truth.overly_toxic.astype(np.int64),
        np.isin(np.arange(len(truth.rates) + 1), truth.mtcs).astype(np.int64),
    )


def _new_simulated(design: Design, scenarios: int) -> Simulated:
    batches = np.zeros((BATCHES, scenarios))
    return Simulated(new_tally(design, scenarios), new_tally(design, scenarios), batches)


def _new_history(design: Design) -> Counts:
    return np.zeros((design.max_patients, 4), dtype=np.int64)


def simulate(
    design: Design, truths: Sequence[Truth], trials: int, seed: int, work: Work
) -> Simulated:
    rules, scenarios = rules_of(design), [_scenario(truth) for truth in truths]
    selections = new_memo(min(trials * len(truths), 1 << _MEMO_BITS).bit_length() - 1)
    length = (20_000 if rules.uses_blrm else 2_000_000) // design.max_patients

    def run(piece: tuple[int, int]) -> tuple[int, Simulated]:
        s, first = piece
        part = _new_simulated(design, 1)
        scratch = new_trial(rules), new_selector(design), selections, _new_history(design)
        _simulate(rules, *scratch, scenarios[s], seed, first, min(first + length, trials), part)
        return s, part

    total, starts = _new_simulated(design, len(truths)), range(0, trials, length)
    pieces = ((s, first) for s in range(len(truths)) for first in starts)
    for done, (s, part) in enumerate(work.map(run, pieces), start=1):
        for sums, more in zip(_arrays(total), _arrays(part), strict=True):
            sums[:, s] += more[:, 0]
        work.progress("Simulating trials", done / (len(truths) * len(starts)))
    return total


def _arrays(simulated: Simulated) -> tuple[Floats, ...]:
    return (*simulated.sums, *simulated.squares, simulated.correct_by_batch)


def simulated_trial(design: Design, truth: Truth, seed: int, number: int) -> tuple[Cohort, ...]:
    """The cohorts of one of the trials that ``simulate`` runs, counted from 0."""
    rules, history = rules_of(design), _new_history(design)
    scratch = new_trial(rules), new_selector(design), new_memo(0), history
    _simulate(
        rules, *scratch, _scenario(truth), seed, number, number + 1, _new_simulated(design, 1)
    )
    return tuple(
        Cohort(cell, (False,) * (size - dlts) + (True,) * dlts)
        for cell, size, dlts, _ in history.tolist()
        if size
    )


@kernel
def _draw(stream: Word, position: int) -> np.int64:
    return np.int64(mix(stream + np.uint64(position) * GOLDEN) >> np.uint64(64 - _RANDOM_BITS))


@kernel
def _run_trial(
    rules: Rules, trial: Trial, history: Counts, thresholds: Counts, stream: Word
) -> tuple[Outcome, int]:
    """Run one trial to its stop, and give the reason and the number of cohorts."""
    for cell in range(len(trial.patients)):
        trial.patients[cell] = trial.dlts[cell] = 0
    for cell in rules.included:
        trial.open[cell] = True
    current, size, treated, cohorts = rules.start, first_cohort_size(rules), 0, 0
    while True:
        here, dlts = np.uint64(current), 0  # An unsigned index needs no test for wrapping round.
        threshold = thresholds[here]
        for patient in range(treated, treated + size):
            dlts += _draw(stream, patient) < threshold
        trial.patients[here] += size
        trial.dlts[here] += dlts
        treated += size
        answer = step(rules, trial, current, treated)
        line = history[cohorts]
        line[_CELL], line[_SIZE], line[_DLTS] = current, size, dlts
        line[_CHOICE] = answer.choice.value
        cohorts += 1
        if answer.chosen == 0:
            return answer.outcome, cohorts
        current, size = trial.chosen[0], answer.cohort_size
        if answer.chosen > 1:
            draw = _draw(stream, _DRAWS // 2 + treated)
            current = trial.chosen[(draw * answer.chosen) >> _RANDOM_BITS]


@entry
def _simulate(
    rules: Rules,
    trial: Trial,
    selector: Selector,
    selections: Memo,
    history: Counts,
    scenario: _Scenario,
    seed: int,
    first: int,
    last: int,
    out: Simulated,
) -> None:
    sums, squares = out.sums, out.squares
    for number in range(first, last):
        stream = mix(np.uint64(seed)) + np.uint64(number * _DRAWS + 1) * GOLDEN
        outcome, cohorts = _run_trial(rules, trial, history, scenario.thresholds, stream)
        mtc = _select(selector, selections, trial)
        treated = dlts = overdosed = blrm_decisions = near_ties = 0
        for cell in range(len(trial.patients)):
            _record(sums.patients, squares.patients, cell, trial.patients[cell])
            _record(sums.dlts, squares.dlts, cell, trial.dlts[cell])
            treated += trial.patients[cell]
            dlts += trial.dlts[cell]
            overdosed += trial.patients[cell] * scenario.overly_toxic[cell]
        for choice in history[: cohorts * rules.uses_blrm, _CHOICE]:
            blrm_decisions += choice >= Choice.BLRM
            near_ties += choice == Choice.NEAR_TIE
        sums.selected[mtc, 0] += 1
        sums.stops[outcome.value, 0] += 1
        sums.sample_size[treated, 0] += 1
        out.correct_by_batch[number % BATCHES, 0] += scenario.is_mtc[mtc]
        for place, value in (
            (index.DLTS, dlts),
            (index.PATIENTS_OVERLY_TOXIC, overdosed),
            (index.MOSTLY_OVERLY_TOXIC, 1 if index.mostly(overdosed, treated) else 0),
            (index.BLRM_DECISIONS, blrm_decisions),
            (index.NEAR_TIES, near_ties),
        ):
            _record(sums.totals, squares.totals, place, value)


@kernel
def _select(selector: Selector, selections: Memo, trial: Trial) -> int:
    """Selection costs more than the trial itself, and most trials end as an earlier one did."""
    key = key_of(trial.patients, trial.dlts)
    answer = recall(selections, key)
    if answer == MISSING:
        answer = select_mtc(selector, trial) - NO_MTC
        remember(selections, key, answer)
    return answer + NO_MTC


@kernel
def _record(sums: Floats, squares: Floats, place: int, value: int) -> None:
    sums[np.uint64(place), 0] += value
    squares[np.uint64(place), 0] += value * value
