"""The sentences in which tables, memos and the terminal all state a decision."""

from tablegen.design.decision import Decision
from tablegen.design.grid import Combination
from tablegen.design.step import DecisionKind, Route
from tablegen.design.values import Action
from tablegen.report.naming import listed, unmistakable
from tablegen.report.voice import Voice


def action_name(voice: Voice, action: Action) -> str:
    """Give the decision table's word for an action, such as ``Escalate``."""
    return voice(f"decision.action.{action.name.lower()}")


def order_key(decision: Decision) -> str:
    """Give the key of the message that states a decision."""
    if decision.kind == DecisionKind.CONVERGED and decision.action == Action.DE_ESCALATE:
        return "decision.stop_too_toxic"
    if decision.stops:
        return f"decision.stop_{decision.kind.name.lower()}"
    if decision.route in (Route.START, Route.FILL):
        return f"decision.{decision.route.name.lower()}"
    if decision.route == Route.LOWEST_OPEN and decision.kind == DecisionKind.DE_ESCALATE:
        return "decision.move"
    return f"decision.{decision.kind.name.lower()}"


def order(
    voice: Voice,
    decision: Decision,
    places: tuple[Combination, ...] | None = None,
    brief: bool = False,
    strayed: bool = False,
) -> str:
    """State a decision as a sentence, with each drug and its dose unless it must be ``brief``.

    ``places`` are the combinations to name, in place of the decision's candidates. If the trial
    has ``strayed``, the sentence gives no direction.
    """
    origin = None if strayed else decision.state.current
    cells = decision.candidates if places is None else places
    if not brief:
        named = [voice.instruction(cell, origin) for cell in cells]
    elif voice.grid.names:
        named = [unmistakable(voice, cell) for cell in cells]
    else:
        named = [voice.short(cell) for cell in cells]
    return with_one_stop(voice("decision.resume" if strayed else order_key(decision), places=named))


def has_strayed(decision: Decision, given: Combination) -> bool:
    """Whether the decision is an earlier one, made at another combination than the last one given.

    That happens after a cohort with nobody evaluable. Words such as "stay" and "unchanged" would
    then mislead, since they compare the next dose with one that the last cohort did not receive.
    """
    return not decision.stops and decision.state.current not in (None, given)


def elimination(voice: Voice, cell: Combination) -> str:
    """Say that a combination is eliminated, and name the higher ones that go with it."""
    higher = listed(voice, voice.grid.above(cell))
    return with_one_stop(voice("decision.eliminate", higher=higher))


def with_one_stop(sentence: str) -> str:
    """Let a dose that ends in a full stop, as ``5 mg b.i.d.`` does, end the sentence too."""
    return sentence[:-1] if sentence.endswith("..") and not sentence.endswith("...") else sentence
