"""Example trials in calendar time, with the table of their decisions."""

from dataclasses import dataclass, replace
from functools import partial

from tablegen.conduct.conclusion import Conclusion, conclude
from tablegen.conduct.replay import replay_outcomes
from tablegen.design.calendar.status import status_on, statuses_before
from tablegen.design.calendar.values import Status
from tablegen.design.grid import Combination
from tablegen.design.step import Choice, DecisionKind, Route
from tablegen.design.values import Action, Design
from tablegen.document.model import Cell, Table
from tablegen.evaluate.calendar.simulation import Timeline, simulated_timeline
from tablegen.evaluate.calendar.trial import Fate
from tablegen.evaluate.characteristics import Evaluation
from tablegen.evaluate.truth import Truth
from tablegen.report import illustrations
from tablegen.report.calendar.timeline import timeline_figure
from tablegen.report.context import Context
from tablegen.report.decisions import order
from tablegen.report.exhibits import Exhibits
from tablegen.report.result_values import example_values
from tablegen.report.tables.making import Entry, left, names_column, table
from tablegen.report.tables.trial import estimates, why_blocked, why_chosen
from tablegen.report.voice import Voice


@dataclass(frozen=True)
class TimedExample:
    design: Design
    scenario: int
    timeline: Timeline
    decided: tuple[Status, ...]
    """The trial on the day of the decision after each cohort."""

    @property
    def given(self) -> list[Combination | None]:
        """The combination of each cohort."""
        return [a.combination for a in self.timeline.arrivals if a.fate == Fate.STARTS_COHORT]

    @property
    def conclusion(self) -> Conclusion:
        """Select the MTC when every outcome is known, which can be after the last decision."""
        last, timeline = self.decided[-1], self.timeline
        assert last.decision and self.design.calendar
        end = last.day + self.design.calendar.window_days
        state = status_on(self.design, timeline.patients, end, cohort_closed=True).state
        final = replace(last.decision, state=state, kind=timeline.stop)
        return conclude(replace(replay_outcomes(self.design, []), decisions=(final,)))


def simulated_example(evaluation: Evaluation, scenario: int, number: int) -> TimedExample:
    return example_of(evaluation.design, evaluation.scenarios[scenario].truth, number, scenario)


def example_of(design: Design, truth: Truth, number: int, scenario: int = 0) -> TimedExample:
    """Simulate the trial of this number, and find its status at each decision."""
    timeline = simulated_timeline(design, truth, design.seed, number, audited=True)
    dosed = (arrival for arrival in timeline.arrivals if arrival.combination is not None)
    before = zip(dosed, statuses_before(design, timeline.patients), strict=True)
    starts = [status for arrival, status in before if arrival.fate == Fate.STARTS_COHORT]
    last = status_on(design, timeline.patients, timeline.arrivals[-1].day)
    return TimedExample(design, scenario, timeline, (*starts[1:], last))


def worked_trial(evaluation: Evaluation) -> TimedExample:
    """Give the trial that shows the most kinds of decision, out of a few, whatever it selects."""

    def variety(example: TimedExample) -> tuple[int, int]:
        decisions = {
            (s.decision.kind, s.decision.choice, s.tite and s.tite.rule, bool(s.conflicts))
            for s in example.decided
            if s.decision
        }
        fates = {arrival.fate for arrival in example.timeline.arrivals}
        return len(decisions) + len(fates), -len(example.decided)

    scenario, numbers = illustrations.worked_scenario(evaluation), range(illustrations.WORKED_AMONG)
    return max((simulated_example(evaluation, scenario, k) for k in numbers), key=variety)


def shown_trials(voice: Voice, evaluation: Evaluation) -> tuple[Context, Exhibits]:
    """Give the worked trial and the unselected ones, under the names that other trials have."""
    exhibits: Exhibits = {}

    def shown(name: str, example: TimedExample) -> Context:
        conclusion, timeline = example.conclusion, example.timeline
        exhibits[f"{name}-cohorts"] = partial(decisions, voice, example)
        exhibits[f"{name}-trajectory"] = partial(timeline_figure, voice, example.design, timeline)
        exhibits[f"{name}-estimates"] = partial(estimates, voice, conclusion)
        plain = illustrations.Example(example.scenario, conclusion)
        return example_values(voice, name, evaluation, plain) | {
            "cohorts": len(example.decided),
            "days": round(timeline.days),
            "backfill_patients": sum(patient.is_backfill for patient in timeline.patients),
            "turned_away": sum(arrival.fate == Fate.TURNED_AWAY for arrival in timeline.arrivals),
        }

    values = {
        "worked": shown("worked", worked_trial(evaluation)),
        "examples": [
            shown(f"example-{k}", simulated_example(evaluation, s, illustrations.WORKED_AMONG + s))
            for k, s in enumerate(illustrations.example_scenarios(evaluation))
        ],
    }
    return values, exhibits


def decisions(voice: Voice, example: TimedExample) -> Table:
    """List each cohort, with the results at its combination on the day of the next decision."""
    design, timeline = example.design, example.timeline
    assert design.calendar
    given = example.given
    counts = ["evaluable", "dlts"]
    if design.calendar.tite:
        counts = ["treated", "dlts", "pending", "follow_up"]
    rows: list[list[Entry]] = []
    gone: frozenset[Combination] = frozenset()
    for number, status in enumerate(example.decided, start=1):
        state, here = status.state, status.state.current
        assert here is not None
        all_pending = (timeline.patients[k] for k in status.pending)
        pending = [patient for patient in all_pending if patient.combination == here]
        followed = sum(status.day - patient.first_dose for patient in pending)
        cells: dict[str, Entry] = {
            "treated": status.treated[here],
            "evaluable": state.patients[here],
            "dlts": state.dlts[here],
            "pending": len(pending),
            "follow_up": Cell(followed, 1) if pending else "–",
        }
        following = given[number] if number < len(given) else None
        said = _decided(voice, design, status, sorted(state.eliminated - gone), following)
        rows.append([number, voice.short(here), round(status.day), *map(cells.get, counts), said])
        gone = state.eliminated
    names = names_column([voice.short(cell) for cell in voice.grid.included])
    return table(
        [
            (voice("trial.heading.cohort"), 7),
            (voice("trial.heading.combination"), names),
            (voice("timing.heading.day"), 8),
            *((voice(f"timing.heading.{name}"), 8) for name in counts),
            (voice("trial.heading.decision"), left(58 - 7 * len(counts))),
        ],
        rows,
        over=[Cell(span=3), Cell(voice("timing.heading.totals"), span=len(counts)), None],
    )


def _decided(
    voice: Voice,
    design: Design,
    status: Status,
    eliminated: list[Combination],
    following: Combination | None,
) -> str:
    decision, sentences = status.decision, []
    assert decision is not None
    if places := [voice.short(cell) for cell in eliminated if cell in voice.grid.included]:
        sentences.append(voice("timing.decided.eliminated", places=places))
    for conflict in status.conflicts:
        pool, place = conflict.pool, voice.short(conflict.combination)
        counts = {"dlts": pool.dlts, "n": pool.patients}
        sentences.append(voice("timing.decided.conflict", place=place, **counts))
    if status.tite and status.tite.imputed_rate is not None:
        sentences.append(voice("timing.decided.imputed", rate=status.tite.imputed_rate))
    if decision.route == Route.BLOCKED and (here := decision.state.current) is not None:
        sentences.append(why_blocked(voice, here, status.direction == Action.ESCALATE))
    if design.backfill and decision.kind == DecisionKind.SAMPLE_SIZE:
        sentences.append(voice("timing.decided.cohorts_full"))
    else:
        named = None if following is None else (following,)
        sentences.append(order(voice, decision, named, brief=True))
    if len(decision.candidates) > 1:
        sentences.append(voice("timing.decided.drawn"))
    elif decision.choice != Choice.NONE:
        sentences.append(why_chosen(voice, design, decision))
    return " ".join(sentences)
