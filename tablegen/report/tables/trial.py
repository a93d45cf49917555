"""Tables of one trial, real or simulated."""

from tablegen.conduct.conclusion import Conclusion
from tablegen.conduct.replay import Replay
from tablegen.design.boundaries import score_table
from tablegen.design.decision import Decision, State
from tablegen.design.grid import Combination
from tablegen.design.step import Choice, DecisionKind, Route
from tablegen.design.values import Action, Design
from tablegen.document.model import Cell, Column, Table
from tablegen.evaluate.pathways import decisions_after
from tablegen.reasons import Combinations
from tablegen.report.decisions import elimination, has_strayed, order
from tablegen.report.naming import in_order
from tablegen.report.tables.making import Entry, left, table
from tablegen.report.voice import Voice


def headed(
    voice: Voice, *columns: tuple[str, Column | float]
) -> list[tuple[Entry, Column | float]]:
    """Give each column the heading that its key has under ``trial.heading``."""
    return [(voice(f"trial.heading.{name}"), column) for name, column in columns]


def combination_width(voice: Voice) -> int:
    """Give the width that holds every combination's short name on one line, however long."""
    return max(12, *(len(voice.short(cell)) + 2 for cell in voice.grid.included))


def decided_text(voice: Voice, decision: Decision, given: Combination) -> str:
    """State the decision after a cohort at ``given``, with what it eliminates and how it chose."""
    strayed = has_strayed(decision, given)
    here = None if strayed else decision.state.current
    sentences = [order(voice, decision, brief=True, strayed=strayed)]
    if len(decision.candidates) > 1:
        sentences.append(voice("trial.chosen.draw"))
    elif decision.choice != Choice.NONE:
        sentences.append(voice(f"trial.chosen.{decision.choice.name.lower()}"))
    if (
        decision.action == Action.ELIMINATE
        and here is not None
        and decision.kind != DecisionKind.SAFETY
    ):
        # On a line of its own, "De-escalate" cannot break and leave "escalate" to start the next.
        return f"{elimination(voice, here)}\n{' '.join(sentences)}"
    return " ".join(sentences)


def _narrated(
    voice: Voice, design: Design, decision: Decision, following: Combination | None
) -> str:
    """Tell what a simulated trial did after a cohort: what it eliminated, and where it went."""
    here, grid = decision.state.current, voice.grid
    sentences = [order(voice, decision, None if following is None else (following,), brief=True)]
    if len(decision.candidates) > 1:
        places = Combinations(tuple(in_order(grid, decision.candidates)))
        sentences.append(voice("trial.told.drawn", places=places))
    elif decision.choice != Choice.NONE:
        sentences.append(why_chosen(voice, design, decision))
    if decision.route == Route.FILL:
        sentences.insert(0, voice("trial.told.titration_over"))
    elif decision.route == Route.BLOCKED and here is not None:
        sentences.insert(0, why_blocked(voice, here, decision.action == Action.ESCALATE))
    if decision.action != Action.ELIMINATE or here is None:
        return " ".join(sentences)
    gone = voice("trial.told.eliminated", has_higher=bool(grid.above(here)))
    return f"{gone}\n{' '.join(sentences)}"


def why_blocked(voice: Voice, here: Combination, up: bool) -> str:
    """Say why a trial cannot move in the direction that its results call for."""
    return voice("trial.told.blocked", up=up, is_eliminated=up and bool(voice.grid.up[here]))


def why_chosen(voice: Voice, design: Design, decision: Decision) -> str:
    """Say why one of several options was taken, with the figures that let a reader check it."""
    if decision.choice == Choice.EXPLORATION:
        return voice("trial.chosen.exploration")
    state, options = decision.state, decision.options
    if decision.blrm:
        figures = dict(zip(options, decision.blrm.figures, strict=True))
    else:
        scores = score_table(design, max(state.patients))
        figures = {cell: float(scores[state.patients[cell], state.dlts[cell]]) for cell in options}
    best = figures.pop(decision.candidates[0])
    others = [(voice.short(cell), figures[cell]) for cell in in_order(voice.grid, figures)]
    if not decision.blrm:
        return voice("trial.told.scored", best=best, others=others)
    chose = voice(f"trial.chosen.{decision.choice.name.lower()}")
    by_mean = design.blrm.criterion == "mean"
    return f"{chose} {voice('trial.told.modelled', best=best, others=others, by_mean=by_mean)}"


def _of(voice: Voice, dlts: int, patients: int) -> str:
    return voice.unbroken(voice("trial.cell.of", dlts=dlts, n=patients))


def _status(voice: Voice, state: State, cell: Combination) -> Cell:
    if cell in state.eliminated:
        return Cell(voice("trial.cell.eliminated"), tone="eliminate")
    if cell in voice.grid.included:
        return Cell(voice.unbroken(voice("trial.cell.open")))  # "eliminated" must not stand alone.
    return Cell(voice("trial.cell.excluded"), tone="muted")


def cohorts(voice: Voice, trial: Replay, simulated: bool = False) -> Table:
    """List each cohort, with the decision that followed it unless outcomes are pending."""
    lost, waiting = trial.not_evaluable > 0, trial.pending > 0
    rows: list[list[Entry]] = []
    for number, cohort in enumerate(trial.cohorts, start=1):
        here, so_far = cohort.combination, trial.cohorts[:number]
        there = [other for other in so_far if other.combination == here]
        total = _of(voice, sum(c.dlts for c in there), sum(c.patients for c in there))
        others = ([cohort.not_evaluable] if lost else []) + ([cohort.pending] if waiting else [])
        decided = voice("trial.cell.undecided")
        if simulated:
            following = next((later.combination for later in trial.cohorts[number:]), None)
            decided = _narrated(voice, trial.design, trial.decisions[number], following)
        elif not any(other.pending for other in so_far):
            decided = decided_text(voice, trial.decisions[number], here)
        rows.append(
            [number, voice.short(here), *others, cohort.patients, cohort.dlts, total, decided]
        )
    headings = headed(
        voice,
        ("cohort", 7),
        ("combination", combination_width(voice)),
        *([("not_evaluable", 10)] if lost else ()),
        *([("pending", 8)] if waiting else ()),
        ("patients", 12),
        ("dlts", 9),
        ("total", 12),
        ("decision", left(44)),
    )
    return table(headings, rows)


def totals(voice: Voice, trial: Replay) -> Table:
    """Give the counts at each combination that has been tried."""
    known, treated, waiting = trial.known, trial.decision.state.patients, trial.pending > 0
    return table(
        headed(
            voice,
            ("combination", combination_width(voice)),
            ("patients", 12),
            ("dlts", 9),
            *([("pending", 8)] if waiting else ()),
            ("status", 15),
        ),
        [
            (
                voice.short(cell),
                known.patients[cell],
                known.dlts[cell],
                *([treated[cell] - known.patients[cell]] if waiting else ()),
                _status(voice, known, cell),
            )
            for cell in in_order(voice.grid, range(voice.grid.size))
            if treated[cell]
        ],
    )


def outlook(voice: Voice, trial: Replay) -> Table:
    """Show what each outcome of the next cohort would lead to."""
    decision = trial.decision
    return table(
        headed(
            voice,
            ("next_at", combination_width(voice)),
            ("dlts", 9),
            ("total", 12),
            ("would_say", left(56)),
        ),
        [
            (
                voice.short(cell),
                _of(voice, dlts, decision.cohort_size),
                _of(voice, after.state.dlts[cell], after.state.patients[cell]),
                decided_text(voice, after, cell),
            )
            for cell in sorted(decision.candidates, key=lambda cell: cell != trial.next)
            for dlts, after in enumerate(decisions_after(trial.design, decision, cell))
        ],
    )


def estimates(voice: Voice, conclusion: Conclusion) -> Table:
    """Give the observed and the isotonic DLT rate of each combination that has been tried."""

    def rate(value: float, interval: tuple[float, float]) -> tuple[Cell, str]:
        ends = voice("trial.cell.interval", lower=100 * interval[0], upper=100 * interval[1])
        return Cell(100 * value, 1), voice.unbroken(ends)

    found = {estimate.combination: estimate for estimate in conclusion.estimates}
    ordered = [found[cell] for cell in in_order(voice.grid, found)]
    groups = (Cell(voice(f"trial.heading.{name}"), span=2) for name in ("observed", "isotonic"))
    return table(
        headed(
            voice,
            ("combination", combination_width(voice)),
            ("patients", 12),
            ("dlts", 9),
            *[("rate", 6), ("interval", 13)] * 2,
            ("status", 15),
        ),
        [
            (
                voice.short(e.combination),
                e.patients,
                e.dlts,
                *rate(e.dlts / e.patients, e.observed_interval),
                *rate(e.isotonic, e.isotonic_interval),
                Cell(voice("trial.cell.mtc"), tone="marked", bold=True)
                if e.combination == conclusion.mtc
                else _status(voice, conclusion.trial.known, e.combination),
            )
            for e in ordered
        ],
        over=[Cell(span=3), *groups, None],
    )
