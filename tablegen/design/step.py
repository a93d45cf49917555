"""The step rule: what happens after a cohort, and why.

This is its only statement. Enumeration branches over its answer, simulation draws from it, and
conduct and the tables show it.
"""

from enum import IntEnum
from typing import NamedTuple

from tablegen.blrm import integration
from tablegen.blrm.integration import NEAR_TIE, Counts
from tablegen.compiled import kernel
from tablegen.design.rules import Rules, Trial
from tablegen.design.values import Action


class Outcome(IntEnum):
    """What really happens. The stops come first, and index the tallies of stopping reasons."""

    SAFETY = 0
    SAMPLE_SIZE = 1
    CONVERGED = 2
    ESCALATE = 3
    STAY = 4
    DE_ESCALATE = 5

    @property
    def word(self) -> str:
        return self.name.lower().replace("_", "-")


STOPS = (Outcome.SAFETY, Outcome.SAMPLE_SIZE, Outcome.CONVERGED)


class Route(IntEnum):
    """How the table's action led to the candidates."""

    TABLE = 0
    BLOCKED = 1  # No open neighbour in the table's direction.
    HIGHEST_BELOW = 2  # The trial must leave, but has no open neighbour.
    LOWEST_OPEN = 3  # Nor is anything below it open.
    FILL = 4  # Titration has ended, and the combination is filled before any decision.
    START = 5  # There has been no cohort yet.
    REPEAT = 6  # A real cohort had no evaluable patient, so there is nothing new to decide on.


class Choice(IntEnum):
    """How the candidates were narrowed."""

    NONE = 0
    SCORE = 1
    EXPLORATION = 2
    BLRM = 3
    NEAR_TIE = 4  # By the BLRM, with a margin within the error of its integration.


class Step(NamedTuple):
    outcome: Outcome
    route: Route
    choice: Choice
    options: int
    """How much of ``Trial.options`` is filled."""
    chosen: int
    cohort_size: int


@kernel
def first_cohort_size(rules: Rules) -> int:
    return 1 if rules.titration else rules.cohort_size


@kernel
def action_at(rules: Rules, trial: Trial, cell: int) -> int:
    action: int = rules.actions[rules.is_lowest[cell], trial.patients[cell], trial.dlts[cell]]
    return action


@kernel
def eliminate(rules: Rules, trial: Trial, cell: int) -> None:
    """Close a combination and every one above it."""
    trial.open[cell] = False
    for other in rules.included:
        if rules.above[other, cell]:
            trial.open[other] = False


@kernel
def step(rules: Rules, trial: Trial, current: int, treated: int) -> Step:
    """Decide after a cohort at ``current``, already counted in ``trial`` and in ``treated``.

    It closes what the cohort eliminates, and leaves the candidates in ``trial``.
    """
    action = action_at(rules, trial, current)
    if action == Action.ELIMINATE:
        eliminate(rules, trial, current)
    if not trial.open[current] and not _any_open(rules, trial):
        return Step(Outcome.SAFETY, Route.TABLE, Choice.NONE, 0, 0, 0)
    room = rules.max_patients - treated
    if room <= 0:
        return Step(Outcome.SAMPLE_SIZE, Route.TABLE, Choice.NONE, 0, 0, 0)

    outcome, route, count = _candidates(rules, trial, current, action)
    size = rules.cohort_size
    if rules.titration and trial.open[current] and _no_cohort_is_full(rules, trial):
        if outcome != Outcome.ESCALATE or trial.dlts.sum() > 0:
            return _remain(trial, current, Route.FILL, min(size - trial.patients[current], room))
        size = 1
    if count == 0:
        if trial.patients[current] >= rules.stop_at:
            return Step(Outcome.CONVERGED, route, Choice.NONE, 0, 0, 0)
        return _remain(trial, current, route, min(size, room))
    choice, chosen = _choose(rules, trial, outcome, count)
    return Step(outcome, route, choice, count, chosen, min(size, room))


@kernel
def _remain(trial: Trial, current: int, route: Route, size: int) -> Step:
    trial.options[0] = trial.chosen[0] = current
    return Step(Outcome.STAY, route, Choice.NONE, 1, 1, size)


@kernel
def _any_open(rules: Rules, trial: Trial) -> bool:
    found = False
    for cell in rules.included:
        found |= trial.open[cell]
    return found


@kernel
def _no_cohort_is_full(rules: Rules, trial: Trial) -> bool:
    most = 0
    for patients in trial.patients:
        most = max(most, patients)
    return most < rules.cohort_size


@kernel
def _candidates(
    rules: Rules, trial: Trial, current: int, action: int
) -> tuple[Outcome, Route, int]:
    """Where the trial may move. One that is not at an open combination has to go down."""
    must_leave = not trial.open[current]
    direction = Action.ELIMINATE.value if must_leave else action
    count = 0
    for cell in rules.neighbours[direction, current]:
        if cell < 0:
            break
        trial.options[count] = cell
        count += trial.open[cell]
    if count:
        up = direction == Action.ESCALATE
        return Outcome.ESCALATE if up else Outcome.DE_ESCALATE, Route.TABLE, count
    if not must_leave:
        return Outcome.STAY, Route.TABLE if action == Action.STAY else Route.BLOCKED, 0
    count = _highest_open_below(rules, trial, current)
    if count:
        return Outcome.DE_ESCALATE, Route.HIGHEST_BELOW, count
    count = _lowest_open(rules, trial)
    up = rules.above[trial.options[0], current]  # Only after a cohort beneath the whole subset.
    return Outcome.ESCALATE if up else Outcome.DE_ESCALATE, Route.LOWEST_OPEN, count


@kernel
def _highest_open_below(rules: Rules, trial: Trial, current: int) -> int:
    count = 0
    for cell in rules.included:
        highest = trial.open[cell] and rules.above[current, cell]
        for other in rules.included:
            if trial.open[other] and rules.above[current, other] and rules.above[other, cell]:
                highest = False
        if highest:
            trial.options[count] = cell
            count += 1
    return count


@kernel
def _lowest_open(rules: Rules, trial: Trial) -> int:
    """All that is below an open combination is open, so these are lowest in the subset too."""
    count = 0
    for cell in rules.included:
        if trial.open[cell] and rules.is_lowest[cell]:
            trial.options[count] = cell
            count += 1
    return count


@kernel
def _choose(rules: Rules, trial: Trial, outcome: Outcome, count: int) -> tuple[Choice, int]:
    if count == 1:
        trial.chosen[0] = trial.options[0]
        return Choice.NONE, 1
    options = trial.options[:count]
    untried = 0
    for cell in options:
        untried += trial.patients[cell] == 0
    explores = rules.explores and outcome == Outcome.DE_ESCALATE and 0 < untried < count

    best, chosen = len(rules.ranks) ** 2, 0
    for cell in options:
        if explores and trial.patients[cell]:
            continue
        rank = rules.ranks[trial.patients[cell], trial.dlts[cell]]
        if rank < best:
            best, chosen = rank, 0
        if rank == best:
            trial.chosen[chosen] = cell
            chosen += 1
    if rules.uses_blrm and (untried or chosen > 1):
        return _ask_blrm(rules, trial, options)
    return Choice.EXPLORATION if explores else Choice.SCORE, chosen


@kernel
def _ask_blrm(rules: Rules, trial: Trial, options: Counts) -> tuple[Choice, int]:
    answer = integration.choose(rules.blrm, trial.blrm, trial.patients, trial.dlts, options)
    chosen = 0
    for k, cell in enumerate(options):
        if (answer >> k) & 1:
            trial.chosen[chosen] = cell
            chosen += 1
    return Choice.NEAR_TIE if answer & NEAR_TIE else Choice.BLRM, chosen
