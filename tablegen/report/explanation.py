"""What a trial's decision or its MTC is, and why, in the catalogue's words."""

from tablegen.conduct.conclusion import Conclusion
from tablegen.conduct.in_time.reasoning import (
    backfill_advice,
    backfill_reasons,
    counts_reason,
    timed_reasons,
)
from tablegen.conduct.reasoning import decision_reasons, next_reasons, pending_reasons
from tablegen.conduct.standing import Standing
from tablegen.design.boundaries import lambdas
from tablegen.design.fingerprint import fingerprint
from tablegen.design.stan_check import StanCheck
from tablegen.design.step import Route
from tablegen.design.values import Design
from tablegen.protocol.values import ProtocolModel
from tablegen.reasons import Combinations, InFull, because
from tablegen.report.decisions import has_strayed, order
from tablegen.report.naming import in_order, listed
from tablegen.report.voice import Voice


def headline(voice: Voice, standing: Standing, conclusion: Conclusion | None = None) -> str:
    """State the MTC, or else the decision. Where there is a draw, it names the one drawn."""
    decision, stopped = standing.decision, standing.trial.decision.stops
    if conclusion and conclusion.waits:
        return voice("trial.selection_waits", known_by=_known_by(standing))
    if conclusion and conclusion.mtc is not None:
        return voice("trial.selected", stopped=stopped, here=InFull(conclusion.mtc))
    if conclusion:
        return voice("trial.none_selected", stopped=stopped)
    if (today := standing.today) and decision is None:
        here = today.status.state.current
        if today.free_places and here is not None:
            return voice("timed.fill", n=today.free_places, here=InFull(here))
        return voice("timed.waits", date=str(today.wait_ends))
    if decision is None:
        return voice("trial.wait", known_by=_known_by(standing))
    places = None if standing.next is None else (standing.next,)
    return order(voice, decision, places, strayed=_has_strayed(standing))


def _has_strayed(standing: Standing) -> bool:
    decision, cohorts = standing.decision, standing.trial.cohorts
    return bool(decision and cohorts and has_strayed(decision, cohorts[-1].combination))


def _known_by(standing: Standing) -> str:
    """Give the date by which every outcome will be known.

    There is none while a cohort is not full, since its later patients will take longer.
    """
    ahead, today = standing.ahead, standing.today
    is_filling = (ahead and ahead.vacancies) or (today and today.free_places)
    return str(standing.known_by) if standing.known_by and not is_filling else ""


def backfill(voice: Voice, standing: Standing) -> tuple[str, str]:
    """Say where a backfill patient may go today, and why. Both are empty without backfill."""
    today = standing.today
    if today is None or (advice := backfill_advice(today)) is None:
        return "", ""
    why = backfill_reasons(standing.trial.design, today)
    return voice.tell(advice), " ".join(map(voice.tell, why))


def source(voice: Voice, design: Design) -> str:
    """Say which of the rules in calendar time are published, and which are an extension."""
    if not design.depends_on_timing:
        return ""
    rules = "backfill" if design.backfill else "tite"
    return " ".join(voice(f"timed.source.{key}") for key in (rules, "extension"))


def cautions(voice: Voice, standing: Standing, stan: StanCheck | None = None) -> list[str]:
    """List what must stand beside the headline: Stan's warnings, doubts and deviations."""
    return [
        *map(voice.tell, stan.warnings if stan else ()),
        *(voice("trial.doubt", doubt=doubt) for doubt in standing.doubts),
        *(voice("trial.deviation.listed", deviation=d.reason) for d in standing.trial.deviations),
        *(voice("trial.doubt", doubt=caution) for caution in standing.cautions),
    ]


def never_again(voice: Voice, standing: Standing) -> str:
    """Name the eliminated combinations, unless they are none or all."""
    cells = tuple(sorted(standing.trial.known.eliminated))
    is_some = 0 < len(cells) < len(voice.grid.included)
    places = listed(voice, cells) if voice.grid.names else Combinations(cells)
    return voice("trial.eliminated", places=places) if is_some else ""


def identity(voice: Voice, protocol: ProtocolModel, standing: Standing) -> str:
    """Say which study, design and data cut-off an answer is for."""
    return voice(
        "trial.identity",
        study=protocol.study.id or protocol.study.title,
        version=protocol.study.version,
        fingerprint=fingerprint(protocol.design),
        as_of=str(standing.as_of or ""),
    )


def naming(voice: Voice) -> str:
    """Say how to read the short names in tables. One drug's doses need no key."""
    grid = voice.grid
    if grid.names:
        return voice("trial.by_names", places=list(map(voice.full, in_order(grid))))
    return "" if grid.one_drug else voice("trial.by_doses", drugs=[d.name for d in grid.drugs])


def reasons(voice: Voice, standing: Standing, conclusion: Conclusion | None = None) -> str:
    """Give the reasons for the decision, ending with where the next cohort goes, or for the MTC."""
    trial, ahead, decision = standing.trial, standing.ahead, standing.decision
    if conclusion and not conclusion.waits:
        return explain_selection(voice, conclusion)
    if (today := standing.today) and conclusion:
        cells = sorted({group.combination for group in trial.groups if group.pending})
        found = [counts_reason(today.status, cell) for cell in cells]
        found.append(because("explanation.pending.selection_waits"))
    elif today:
        found = list(timed_reasons(trial, today))
    elif ahead is None:
        found = decision_reasons(trial.design, trial.decision)
    else:
        verdict = "selection_waits" if conclusion else "settled" if decision else "waits"
        found = [*pending_reasons(trial, ahead), because(f"explanation.pending.{verdict}")]
        if ahead.known_by:
            found.append(because("explanation.pending.known_by", date=str(ahead.known_by)))
    if decision and not conclusion:
        if _has_strayed(standing) and decision.route != Route.REPEAT:
            found.append(because("explanation.route.set_aside"))
        found += next_reasons(trial.design, decision, len(trial.cohorts) + 1)
    return " ".join(map(voice.tell, found))


def explain_selection(voice: Voice, conclusion: Conclusion) -> str:
    """Say which combination is the MTC and why, and whether the trial has stopped."""
    return " ".join(map(voice.tell, conclusion.reasons))


def contour(voice: Voice, conclusion: Conclusion) -> str:
    """Name the contour. There is nothing to say while the selection waits or has no estimates."""
    if conclusion.waits or not conclusion.estimates:
        return ""
    places = list(map(voice.full, conclusion.contour))
    bound = lambdas(conclusion.trial.design)[1]
    return voice("explanation.selection.contour", places=places, bound=bound)


def stan_run(voice: Voice, stan: StanCheck) -> str:
    """Describe Stan's run and its diagnostics."""
    fit = stan.posterior
    return voice(
        "explanation.stan.run",
        runner=fit.runner,
        version=fit.version,
        seed=fit.seed,
        r_hat=fit.r_hat,
        bulk=fit.bulk_size,
        tail=fit.tail_size,
        divergences=fit.divergences,
        error=max(fit.errors.values()),
    )
